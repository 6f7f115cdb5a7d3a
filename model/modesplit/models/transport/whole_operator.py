"""Advection and diffusion together as the stiff term."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from modesplit.grid.mesh import Mesh
from modesplit.kernels import Tiling
from modesplit.models.transport.stencil import Ghosts, Stencil
from modesplit.models.transport.stiff_stencil import StiffStencil
from modesplit.schemes.counted_work import count_work


class WholeOperator(StiffStencil):
    """L(u) = Au + inflow. A has no fast transform, so it is factorised for each span."""

    def __init__(self, stencil: Stencil, mesh: Mesh, ghosts: Ghosts, tiling: Tiling) -> None:
        super().__init__(stencil, mesh, ghosts, tiling)
        self.points = mesh.own_points().ravel()
        self._supplied = self.inflow()[0, self.points]
        matrix = self._matrix()
        identity = sparse.eye_array(len(self.points))
        self.factorised: Callable[[float], SuperLU] = lru_cache(maxsize=4)(
            lambda factor: splu((identity - factor * matrix).tocsc())
        )

    def solve(self, factor: float, values: np.ndarray) -> None:
        """Backward Euler: (1 − factor × A) u⁺ = u + factor × inflow."""
        count_work("transform")
        known = values[0, self.points] + factor * self._supplied
        values[0, self.points] = self.factorised(factor).solve(known)

    def _matrix(self) -> sparse.csr_array:
        """The stencil, times the map that fills the ghost cells."""
        *weights, stride = self.stencil
        ghosts, shape = self._ghosts, (self._mesh.size, self._mesh.size)
        sources, factors = np.arange(shape[0]), np.ones(shape[0])
        sources[ghosts.targets], factors[ghosts.targets] = ghosts.sources, ghosts.factors
        filling = sparse.csr_array((factors, (np.arange(shape[0]), sources)), shape)
        stencil = sparse.diags_array(
            [*weights, -sum(weights)], offsets=[-1, 1, -stride, stride, 0], shape=shape
        )
        return (stencil.tocsr() @ filling)[self.points][:, self.points]
