"""The tracer equation, for the content of a layer of thickness h:

    ∂(hq)/∂t = −div(flux × q) + ∇·(κ h ∇q) + h ∂z(κz ∂z q)

A linear run advects the resting background instead of q.
"""

from typing import NamedTuple

import numpy as np

from modesplit.kernels import Frozen, freeze, rows_needed, thaw
from modesplit.models.ocean.boundaries.tracer_crossing import TracerCrossing
from modesplit.models.ocean.dynamics.placement import Place, place_of
from modesplit.models.ocean.dynamics.tracer_sweep import TracerRows, TracerTerms, sweep_tracers
from modesplit.models.ocean.layout import Stage
from modesplit.models.ocean.physics.advection_schemes import AdvectionSchemes
from modesplit.models.ocean.physics.density import set_convection
from modesplit.models.ocean.physics.explicit_term import ExplicitTerm
from modesplit.models.ocean.physics.forcing import Forcing
from modesplit.models.ocean.physics.implicit_advection.moves import OfTracers
from modesplit.models.ocean.physics.vertical_mixing import Mixing, VerticalMixing
from modesplit.models.ocean.processes import turbulence
from modesplit.models.ocean.processes.diffusion import (
    convection,
    horizontal_diffusion,
    vertical_diffusion,
)
from modesplit.models.ocean.processes.motion import implicit_advection
from modesplit.models.ocean.processes.registry import has_stiff_term
from modesplit.models.ocean.state import OceanMove
from modesplit.models.ocean.workspace import Workspace
from modesplit.schemes.counted_work import count_work
from modesplit.settings import Settings


class _Places(NamedTuple):
    """Where a move holds the two diffusions, and each of the terms that have operators."""

    horizontal: Place
    vertical: Place
    terms: list[Place]

    def are_given(self, place: Place) -> bool:
        """Whether any term in an explicit place is summed before the sweep."""
        return place in (self.vertical, *self.terms)


def _places(settings: Settings, terms: list[ExplicitTerm], closes: bool) -> _Places:
    lateral, time = horizontal_diffusion.PROCESS, settings.time
    horizontal = place_of(lateral.treatment_in(settings), time, closes)
    vertical = place_of(vertical_diffusion.PROCESS.treatment_in(settings), time, closes)
    return _Places(
        horizontal if lateral.is_on(settings) else Place.ABSENT,
        vertical if has_stiff_term(settings, "tracers") else Place.ABSENT,
        [place_of(term.treatment, time, closes) for term in terms],
    )


class Tracers:
    """Steps the tracers once the new surface and the flux that moved it are known."""

    def __init__(
        self,
        work: Workspace,
        forcing: Forcing | None,
        terms: list[ExplicitTerm],
        background: np.ndarray,
        crossing: TracerCrossing | None = None,
    ) -> None:
        self._work, self._forcing = work, forcing
        self.explicit_terms, self.background, self.crossing = terms, background, crossing
        horizontal, vertical, self._convective = (
            module.PROCESS.coefficient(work.settings)
            for module in (horizontal_diffusion, vertical_diffusion, convection)
        )
        levels, count = work.shape.levels, work.shape.tracers
        self._tiling = work.sweep(rows_needed(TracerRows, depth=max(levels, count)))
        self._convection = work.zeros(levels if self._convective else 0)
        is_turbulent = turbulence.PROCESS.is_on(work.settings)
        self._eddies = work.eddy_diffusivity if is_turbulent else work.nothing
        extra = self._convection if self._convective else self._eddies
        self._stretch, cells = work.zeros(), work.basin.tracer_cells
        self._stretch += 1
        mixing = freeze(Mixing(cells, self._stretch, vertical, extra, work.nothing))
        self._mixing, none = VerticalMixing(self._tiling, mixing), work.stack(count, 0)
        self._places = {closes: _places(work.settings, terms, closes) for closes in (False, True)}
        depths = {Place.STORED: forcing.levels_of_tracers if forcing else 0, Place.FORWARD: 0}
        if crossing:
            depths[Place.STORED] = levels
        # Beyond an open edge the layers are level, so either kind of diffusion follows them.
        self._diffusivity = work.settings.value("physics.horizontal_diffusivity")
        is_open = int(crossing is not None)
        self._given = {
            place: work.stack(count, levels if self._places[True].are_given(place) else depth)
            for place, depth in depths.items()
        }
        self._terms = {
            closes: freeze(
                TracerTerms(
                    0.0 if places.horizontal is Place.ABSENT else horizontal,
                    self._given[Place.STORED],
                    self._given[Place.FORWARD] if places.are_given(Place.FORWARD) else none,
                    int(places.horizontal is Place.FORWARD or places.are_given(Place.FORWARD)),
                    int(places.horizontal is Place.FORWARD),
                    background,
                    mixing,
                    int(places.vertical is Place.SOLVED),
                    is_open,
                )
            )
            for closes, places in self._places.items()
        }
        crossed = self._given[Place.STORED] if crossing else none
        self._advection_alone = freeze(
            TracerTerms(0.0, crossed, none, 0, 0, background, mixing, 0, is_open)
        )
        self._schemes = AdvectionSchemes(work, "tracer")
        is_implicit = implicit_advection.PROCESS.is_on(work.settings)
        self._implicit = OfTracers(work) if is_implicit else None

    def advance(self, move: OceanMove, stage: Frozen[Stage]) -> None:
        """Set the result's tracers."""
        work, places, terms = self._work, self._places[move.closes], self._terms[move.closes]
        if len(self._convection) and places.vertical is not Place.ABSENT:
            water = work.water, work.geometry.layers.thickness, work.active(move.lagged.tracers)
            set_convection(work.inside, *water, self._convective, self._convection)
            if len(self._eddies):
                work.add(self._convection, 1.0, self._eddies, self._convection)
        if self.crossing:
            self.crossing.prepare(move)
        if terms.has_forward:
            count_work("forward_rate", work.shape.tracers)
        if terms.given.size:
            self._sum_given(move, Place.STORED)
        if self.crossing:
            self.crossing.add(move, stage, self._diffusivity, self.background, terms.given)
        if terms.given_forward.size:
            self._sum_given(move, Place.FORWARD)
        inflow = self._forcing.surface_inflow(move) if self._forcing else work.flat
        self._sweep(move, stage, terms, inflow)
        if places.vertical is Place.COMPLETED:
            for start, result in zip(move.start.tracers, move.result.tracers, strict=True):
                work.stiff.complete(self._mixing, start, move.span, move.dt, result)

    def advect(self, move: OceanMove, stage: Frozen[Stage]) -> None:
        """Set the result's tracers by advection alone, without mixing, forcing or fresh water."""
        if self.crossing:
            self._given[Place.STORED].fill(0.0)
            self.crossing.add(move, stage, 0.0, self.background, self._given[Place.STORED])
        self._sweep(move, stage, self._advection_alone, self._work.flat)

    def _sweep(
        self, move: OceanMove, stage: Frozen[Stage], terms: Frozen[TracerTerms], inflow: np.ndarray
    ) -> None:
        """Implicit mixing waits for implicit advection, before which no tracer is complete."""
        work, implicit = self._work, self._implicit
        arguments = self._tiling, work.basin, stage, self._schemes.prepare(move, stage)
        if not (implicit and implicit.prepare(move, stage.carrying, inflow)):
            sweep_tracers(*arguments, terms, inflow, work.nothing)
            return
        sweep_tracers(*arguments, freeze(thaw(terms)._replace(implicit=0)), inflow, implicit.flux)
        for tracer in implicit.complete(move):
            if terms.implicit:
                self._mixing.solve(float(move.span), tracer)

    def _sum_given(self, move: OceanMove, place: Place) -> None:
        """An explicit rate of mixing is one of content, so it divides by the stretch only once."""
        given, places = self._given[place], self._places[move.closes]
        is_stored = place is Place.STORED
        centre, lagged = (move.centre, move.lagged) if is_stored else (move.start, move.start)
        given.fill(0.0)
        for term, own in zip(self.explicit_terms, places.terms, strict=True):
            if own is place:
                term.add_to_tracers(centre, lagged, given)
        if places.vertical is place:
            np.sqrt(self._work.stretch_of(centre), out=self._stretch)
        for index, rate in enumerate(given):
            if self._forcing and is_stored:
                self._forcing.add_to_tracer(move, index, rate)
            if places.vertical is place:
                self._mixing.add_rate(1.0, lagged.tracers[index], rate)
