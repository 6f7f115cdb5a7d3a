"""A sub-cycle on a block with a wide halo, so that ranks seldom have to talk.

Each rank repeats its neighbours' substeps in the halo. What it gets wrong at the halo's outer edge
spreads inward at a known pace, and the halo is renewed before that reaches the block.
"""

import numpy as np

from modesplit.grid.mesh import Mesh
from modesplit.kernels import make_tiling
from modesplit.ocean.free_surface.averaging import Weights
from modesplit.ocean.free_surface.cycle import Cycle, Substepper
from modesplit.ocean.workspace import Workspace

OVERLAP = 24
# What a sub-cycle's opening, and the last substep's fluxes, read beyond the usual pace.
_MARGIN = 2
_GIVENS = ("start_eta", "start_flow", "forcing", "inflow")
_SUMS = ("mean_flow", "transport")


class Overlap:
    """The wide mesh, with its own copy of a cycle's fields."""

    def __init__(self, work: Workspace) -> None:
        geometry, self._narrow = work.geometry, work.geometry.mesh
        self.mesh = mesh = Mesh(work.settings, geometry.mesh.block, OVERLAP)
        self._tiling = make_tiling(mesh.first, mesh.last, work.inside.lanes, mesh.stride + 1)
        # An error travels one cell a substep on the C grid, and two on the A grid.
        self._substeps = (OVERLAP - _MARGIN) // (1 if mesh.staggered else 2)
        offsets = dict(zip((0, *geometry.mesh.offsets), (0, *mesh.offsets), strict=True))
        columns = tuple(
            type(column)._make(
                self._widened(entry) if isinstance(entry, np.ndarray) else offsets[entry]
                for entry in column
            )
            for column in geometry.column_components
        )
        self._givens, self._sums = mesh.zeros(6), mesh.zeros(4)
        self._fields = {
            "halo": mesh.first_ring,
            "columns": columns,
            "inverse_area": self._widened(geometry.tracer_cells.inverse_area),
            **dict(zip(_GIVENS, np.split(self._givens, [1, 3, 5]), strict=True)),
            **dict(zip(_SUMS, np.split(self._sums, 2), strict=True)),
        }

    def run(self, substepper: Substepper, cycle: Cycle, weights: Weights, substep: float) -> None:
        """Fill the cycle's sums. The substepper must be one of the wide mesh."""
        wide = cycle._replace(**self._fields)  # type: ignore[arg-type]
        for name in _GIVENS:
            self.mesh.interior(getattr(wide, name))[...] = self._narrow.interior(
                getattr(cycle, name)
            )
        self.mesh.exchange(self._givens)
        self._sums.fill(0.0)
        weights = substepper.begin(self._tiling, wide, weights, substep)
        counts = range(len(weights.state))
        for first in counts[:: self._substeps]:
            if first:
                self.mesh.exchange(substepper.rows)
            some = counts[first : first + self._substeps]
            substepper.take(self._tiling, wide, weights, substep, some)
        for name in _SUMS:
            self._narrow.interior(getattr(cycle, name))[...] = self.mesh.interior(
                getattr(wide, name)
            )

    def _widened(self, field: np.ndarray) -> np.ndarray:
        return self.mesh.padded(self._narrow.interior(field))
