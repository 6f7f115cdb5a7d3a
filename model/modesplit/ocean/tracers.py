"""The tracer equation, for the content of a layer of thickness h:

    ∂(hq)/∂t = −div(flux × q) + ∇·(κ h ∇q) + h ∂z(κz ∂z q)

A linear run advects the resting background instead of q.
"""

import numpy as np

from modesplit.grid.diffusion import add_diffusion
from modesplit.kernels import Tiling
from modesplit.memory import aligned
from modesplit.ocean.density import set_convection
from modesplit.ocean.flow import Flow
from modesplit.ocean.forcing import Forcing
from modesplit.ocean.state import VOLUME, OceanMove, part
from modesplit.ocean.transport import advect
from modesplit.ocean.updates import step_tracer
from modesplit.ocean.vertical_mixing import VerticalMixing
from modesplit.ocean.workspace import Workspace


class Tracers:
    """Steps the tracers once the new surface and the flux that moved it are known."""

    def __init__(
        self, work: Workspace, flow: Flow, forcing: Forcing | None, background: list[np.ndarray]
    ) -> None:
        self._work, self._flow, self._background = work, flow, background
        self._physics, self._cells = work.settings.physics, work.geometry.tracer_cells
        self._mixing_stretch = aligned(work.unstretched)
        self._forcing, self._convection = forcing, None
        if self._physics.convective_diffusivity and not work.linear:
            self._convection = work.band_field(work.geometry.layers.count)

    def advance(self, move: OceanMove) -> None:
        """Set the result's tracers."""
        work = self._work
        if not work.linear:
            self._set_mixing_stretch(move)
        inflow = part(move.tendency.supplying, VOLUME) if self._forcing else work.flat
        # Backwards, to begin where momentum ended and to end where the filter begins.
        for band, around, _ in reversed(work.bands):
            self._flow.update(around, move.centre, move.tendency.transport, inflow)
            if self._convection is not None:
                water = work.water, self._cells.thickness, work.active(move.lagged.tracers)
                set_convection(band, *water, self._physics.convective_diffusivity, self._convection)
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
        scheme, levels = (
            work.settings.advection.tracer,
            (move.centre.tracers[index], move.lagged.tracers[index]),
        )
        if work.linear:
            scheme, levels = "centered2", (self._background[index], self._background[index])
        rate = move.tendency.tracers[index]
        rate[:, band.first : band.last] = 0.0
        advect(band, scheme, cells, self._flow.transports, levels, scale, None, rate)
        if diffusivity := self._physics.horizontal_diffusivity:
            stretch, lagged = work.stretch_of(move.centre), move.lagged.tracers[index]
            add_diffusion(band, cells, diffusivity, None, stretch, lagged, scale, rate)
        if self._forcing:
            self._forcing.add_to_tracer(band, move, index)

    def _step(self, band: Tiling, move: OceanMove, index: int) -> None:
        start, result = move.start.tracers[index], move.result.tracers[index]
        stretches = move.start.stretch, move.result.stretch, self._work.stretch_of(move.result)
        carried = self._background[index] if self._work.linear else start
        diffusivity, stiff = self._physics.vertical_diffusivity, self._work.stiff
        mixing = VerticalMixing(
            band, self._cells, self._mixing_stretch, diffusivity, self._convection
        )
        is_stiff = diffusivity or self._convection is not None
        if is_stiff and stiff.method == "explicit":
            mixing.add_rate(1.0, move.lagged.tracers[index], move.tendency.tracers[index])
        rates = tuple((weight * move.span, each.tracers[index]) for weight, each in move.terms)
        step_tracer(band, start, rates, carried, stretches, result)
        if is_stiff:
            stiff.complete(mixing, start, move.span, move.dt, result)
