"""∂u/∂t + v·∇u = D∇²u, on cell centres."""

from typing import Any

import numpy as np

from modesplit.grid.mesh import Mesh
from modesplit.kernels import make_tiling
from modesplit.models.transport import stencil
from modesplit.models.transport.diffusion import Diffusion
from modesplit.models.transport.directions import Direction, advection_is_stiff, directions_of
from modesplit.models.transport.stencil import Operator, Stencil
from modesplit.models.transport.whole_operator import WholeOperator
from modesplit.schemes.equations import Move
from modesplit.settings import Settings
from modesplit.stepping.plain import PlainEquations
from modesplit.stepping.state import State
from modesplit.stepping.stiff import StiffTerm


class TransportEquations(PlainEquations):
    """Explicit diffusion is part of the stencil, so that an explicit move is a single pass."""

    def __init__(self, settings: Settings, mesh: Mesh, threads: int) -> None:
        directions, diffusivity = directions_of(settings), settings.physics.horizontal_diffusivity
        self._mesh, self.ghosts = mesh, stencil.make_ghosts(mesh, directions)
        self.cells = make_tiling(mesh.first, mesh.last, threads)
        upwind = settings.advection.tracer == "upwind1"
        whole = _stencil(directions, diffusivity, mesh.stride, upwind=upwind)
        centred = _stencil(directions, 0.0, mesh.stride, upwind=False)
        stiff: StiffTerm | None = None
        if advection_is_stiff(settings):
            stiff = WholeOperator(whole, mesh, self.ghosts, self.cells)
            whole = centred = Stencil(0.0, 0.0, 0.0, 0.0, mesh.stride)
        elif diffusivity and settings.time.stiff != "explicit":
            stiff = Diffusion(diffusivity, directions, mesh, self.ghosts, self.cells)
            whole = _stencil(directions, 0.0, mesh.stride, upwind=upwind)
        self.operator = Operator(whole, centred)
        super().__init__(settings.time, (1, mesh.size), stiff, threads=threads)

    def set_rate(self, centre: State, lagged: State, rate: np.ndarray) -> None:
        levels = stencil.time_levels(centre.values, lagged.values)
        stencil.set_rate(self.cells, self.operator, levels, rate)

    def finish(self, state: State) -> None:
        stencil.fill_ghosts(self._mesh, self.ghosts, state.values)

    def advance(self, move: Move[Any, Any]) -> None:
        if self.stiff:
            super().advance(move)
            return
        result = move.result.values
        stencil.advance(
            self.cells,
            self.operator,
            stencil.time_levels(move.centre.values, move.lagged.values),
            move.tendency.values,
            move.start.values,
            float(move.weight * move.span),
            result,
        )
        for weight, tendency in move.earlier:
            stencil.add_scaled(self.cells, float(weight * move.span), tendency.values, result)
        self.finish(move.result)


def _stencil(
    directions: tuple[Direction, Direction], diffusivity: float, stride: int, *, upwind: bool
) -> Stencil:
    """The weights. An upwind flux is the centred one plus a numerical diffusivity of |v|Δx/2."""

    def weights(direction: Direction) -> tuple[float, float]:
        half = direction.velocity / direction.spacing / 2 * direction.active
        numerical, mixing = abs(half) if upwind else 0.0, direction.mixing_rate(diffusivity)
        return numerical + half + mixing, numerical - half + mixing

    return Stencil(*weights(directions[0]), *weights(directions[1]), stride)
