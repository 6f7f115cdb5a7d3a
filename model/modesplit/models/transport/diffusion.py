"""Diffusion as a stiff term."""

from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np

from modesplit.grid.mesh import Mesh
from modesplit.kernels import Tiling
from modesplit.models.transport.directions import Direction
from modesplit.models.transport.modes import modes_of
from modesplit.models.transport.stencil import Ghosts, Stencil
from modesplit.models.transport.stiff_stencil import StiffStencil
from modesplit.schemes.counted_work import count_work
from modesplit.stepping.stiff import decay_factor


class Diffusion(StiffStencil):
    """L(u) = A(u − steady), where the steady state is what the fixed values sustain.

    A is a sum of one operator along x and one along y, so their modes make it diagonal.
    """

    def __init__(
        self,
        diffusivity: float,
        directions: tuple[Direction, Direction],
        mesh: Mesh,
        ghosts: Ghosts,
        tiling: Tiling,
    ) -> None:
        along_x, along_y = (each.mixing_rate(diffusivity) for each in directions)
        stencil = Stencil(along_x, along_x, along_y, along_y, mesh.stride)
        super().__init__(stencil, mesh, ghosts, tiling)
        self._x, self._y = modes_of(directions[0], axis=1), modes_of(directions[1], axis=0)
        self._decay: Callable[[float], np.ndarray] = lru_cache(maxsize=4)(
            lambda span: decay_factor(self._rates, span)
        )

    def solve(self, factor: float, values: np.ndarray) -> None:
        """Backward Euler: each mode of u − steady is divided by 1 + factor × its decay rate."""
        self._relax(values, self._steady, 1 / (1 + factor * self._rates))

    def evolve(self, span: float, values: np.ndarray, homogeneous: bool) -> None:
        """The exact decay: each mode is multiplied by exp(−span × its decay rate)."""
        if span:
            self._relax(values, 0.0 if homogeneous else self._steady, self._decay(span))

    @cached_property
    def _rates(self) -> np.ndarray:
        along_x, along_y = self.stencil.west, self.stencil.south
        return along_x * self._x.eigenvalues + along_y * self._y.eigenvalues[:, None]

    @cached_property
    def _steady(self) -> np.ndarray | float:
        if not self._ghosts.offsets.any():
            return 0.0
        return self._scale_modes(self._mesh.interior(self.inflow())[0], 1 / self._rates)

    def _relax(self, values: np.ndarray, towards: np.ndarray | float, gains: np.ndarray) -> None:
        interior = self._mesh.interior(values)[0]
        interior[:] = towards + self._scale_modes(interior - towards, gains)

    def _scale_modes(self, field: np.ndarray, gains: np.ndarray) -> np.ndarray:
        count_work("transform")
        amplitudes = self._y.forward(self._x.forward(field))
        amplitudes *= gains
        return self._x.backward(self._y.backward(amplitudes))
