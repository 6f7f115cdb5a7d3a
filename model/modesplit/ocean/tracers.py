"""The tracer equation, for the content of a layer of thickness h:

    ∂(hq)/∂t = −div(flux × q) + ∇·(κ h ∇q) + h ∂z(κz ∂z q)

A linear run advects the resting background instead of q.
"""

import numpy as np

from modesplit.grid.advection import add_advection
from modesplit.grid.diffusion import add_diffusion
from modesplit.ocean.flow import Flow
from modesplit.ocean.state import OceanMove
from modesplit.ocean.updates import step_tracer
from modesplit.ocean.vertical_mixing import mix_vertically
from modesplit.ocean.workspace import Workspace

_NO_FLUX = (0.0, 0.0)


class Tracers:
    """Steps the tracers once the new surface and the flux that moved it are known."""

    def __init__(self, work: Workspace, flow: Flow, background: list[np.ndarray]) -> None:
        self._work, self._flow, self._background = work, flow, background
        self._physics, self._cells = work.settings.physics, work.geometry.tracer_cells

    def advance(self, move: OceanMove) -> None:
        """Set the result's tracers."""
        work, cells = self._work, self._cells
        self._flow.update(move.centre, move.tendency.transport)
        stretches = move.start.stretch, move.result.stretch, work.stretch_of(move.result)
        for index, result in enumerate(move.result.tracers):
            rate, start = move.tendency.tracers[index], move.start.tracers[index]
            self._set_rate(move, index, rate)
            carried = self._background[index] if work.linear else start
            step_tracer(
                work.inside, start, move.span * move.weight, rate, carried, stretches, result
            )
            if spread := self._physics.vertical_diffusivity * move.span:
                mix_vertically(work.inside, cells, stretches[2], spread, result)

    def _set_rate(self, move: OceanMove, index: int, rate: np.ndarray) -> None:
        work, cells, scale = self._work, self._cells, self._cells.inverse_area
        carried = (self._background if work.linear else move.centre.tracers)[index]
        rate.fill(0.0)
        add_advection(work.inside, cells, self._flow.transports, carried, scale, None, rate)
        if diffusivity := self._physics.horizontal_diffusivity:
            stretch, lagged = work.stretch_of(move.centre), move.lagged.tracers[index]
            add_diffusion(work.inside, cells, _NO_FLUX, diffusivity, stretch, lagged, scale, rate)
