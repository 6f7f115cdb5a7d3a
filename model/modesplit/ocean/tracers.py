"""The tracer equation, for the content of a layer of thickness h:

    ∂(hq)/∂t = −div(flux × q) + ∇·(κ h ∇q) + h ∂z(κz ∂z q)

A linear run advects the resting background instead of q.
"""

import numpy as np

from modesplit.grid.advection import add_advection
from modesplit.grid.diffusion import add_diffusion
from modesplit.kernels import Tiling
from modesplit.memory import aligned
from modesplit.ocean.flow import Flow
from modesplit.ocean.state import OceanMove
from modesplit.ocean.updates import step_tracer
from modesplit.ocean.vertical_mixing import VerticalMixing
from modesplit.ocean.workspace import Workspace


class Tracers:
    """Steps the tracers once the new surface and the flux that moved it are known."""

    def __init__(self, work: Workspace, flow: Flow, background: list[np.ndarray]) -> None:
        self._work, self._flow, self._background = work, flow, background
        self._physics, self._cells = work.settings.physics, work.geometry.tracer_cells
        self._mixing_stretch = aligned(work.unstretched)

    def advance(self, move: OceanMove) -> None:
        """Set the result's tracers."""
        if not self._work.linear:
            self._set_mixing_stretch(move)
        for band, around in self._work.bands:
            self._flow.update(around, move.centre, move.tendency.transport)
            for index in range(len(move.result.tracers)):
                self._set_rate(band, move, index)
                self._step(band, move, index)

    def _set_mixing_stretch(self, move: OceanMove) -> None:
        """Vertical mixing divides by the stretch twice: for the gradient, and for the volume.

        An explicit rate is one of content, so it lacks the second. Otherwise the gradient is that
        of the middle of the span, and the volume the new one.
        """
        product, new = self._mixing_stretch, move.result.stretch
        if self._work.stiff.method == "explicit":
            np.copyto(product, move.centre.stretch)
        else:
            np.add(move.start.stretch, new, out=product)
            product *= new
            product /= 2
        np.sqrt(product, out=product)

    def _set_rate(self, band: Tiling, move: OceanMove, index: int) -> None:
        work, cells, scale = self._work, self._cells, self._cells.inverse_area
        carried = (self._background if work.linear else move.centre.tracers)[index]
        rate = move.tendency.tracers[index]
        rate[:, band.first : band.last] = 0.0
        add_advection(band, cells, self._flow.transports, carried, scale, None, rate)
        if diffusivity := self._physics.horizontal_diffusivity:
            stretch, lagged = work.stretch_of(move.centre), move.lagged.tracers[index]
            add_diffusion(band, cells, diffusivity, stretch, lagged, scale, rate)

    def _step(self, band: Tiling, move: OceanMove, index: int) -> None:
        start, result = move.start.tracers[index], move.result.tracers[index]
        stretches = move.start.stretch, move.result.stretch, self._work.stretch_of(move.result)
        carried = self._background[index] if self._work.linear else start
        diffusivity, stiff = self._physics.vertical_diffusivity, self._work.stiff
        mixing = VerticalMixing(band, self._cells, self._mixing_stretch, diffusivity)
        if diffusivity and stiff.method == "explicit":
            mixing.add_rate(1.0, move.lagged.tracers[index], move.tendency.tracers[index])
        rates = tuple((weight * move.span, each.tracers[index]) for weight, each in move.terms)
        step_tracer(band, start, rates, carried, stretches, result)
        if diffusivity:
            stiff.complete(mixing, start, move.span, move.dt, result)
