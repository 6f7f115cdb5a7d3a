"""What transport's stiff terms share."""

import numpy as np

from modesplit.grid.mesh import Mesh
from modesplit.kernels import Tiling
from modesplit.models.transport.stencil import Ghosts, Stencil, add_stencil, fill_ghosts
from modesplit.stepping.stiff import StiffTerm


class StiffStencil(StiffTerm):
    """L is a five-point stencil, with the run's sides."""

    def __init__(self, stencil: Stencil, mesh: Mesh, ghosts: Ghosts, tiling: Tiling) -> None:
        self.stencil, self._mesh, self._ghosts, self._tiling = stencil, mesh, ghosts, tiling

    def add_rate(self, factor: float, values: np.ndarray, result: np.ndarray) -> None:
        # Substeps change the interior between calls, so the ghost cells may be out of date.
        fill_ghosts(self._mesh, self._ghosts, values)
        add_stencil(self._tiling, self.stencil, float(factor), values, result)

    def inflow(self) -> np.ndarray:
        """L(0): what the fixed values supply."""
        rate = self._mesh.zeros()
        self.add_rate(1.0, self._mesh.zeros(), rate)
        return rate
