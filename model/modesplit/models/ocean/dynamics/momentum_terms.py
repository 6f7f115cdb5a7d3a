"""The terms of the momentum equation, each put in the place that its treatment gives it."""

import numpy as np

from modesplit.kernels import Frozen, Tiling, freeze
from modesplit.models.ocean.dynamics.forces import add_curvature
from modesplit.models.ocean.dynamics.momentum_sweep import Group, Terms
from modesplit.models.ocean.dynamics.placement import Place, place_of
from modesplit.models.ocean.physics.drag import BottomDrag
from modesplit.models.ocean.physics.explicit_term import ExplicitTerm
from modesplit.models.ocean.physics.forcing import Forcing
from modesplit.models.ocean.physics.vertical_mixing import Mixing, VerticalMixing
from modesplit.models.ocean.processes.base import Process, Treatment
from modesplit.models.ocean.processes.friction import (
    laplacian_viscosity,
    linear_drag,
    logarithmic_drag,
    quadratic_drag,
    vertical_viscosity,
)
from modesplit.models.ocean.processes.motion import advection, internal_waves, rotation
from modesplit.models.ocean.state import OceanMove, OceanState
from modesplit.models.ocean.workspace import Workspace
from modesplit.schemes.counted_work import count_work


class MomentumParts:
    """What the moves of a step share, whichever terms each of them holds.

    `stretch` is the one that vertical mixing sees, and `depth_mean` that of the predicted flow.
    """

    def __init__(
        self, work: Workspace, tiling: Tiling, forcing: Forcing | None, terms: list[ExplicitTerm]
    ) -> None:
        self.work, self.tiling, self.forcing, self.terms = work, tiling, forcing, terms
        drags = linear_drag, quadratic_drag, logarithmic_drag
        self.drag = BottomDrag(work, *(each.PROCESS.coefficient(work.settings) for each in drags))
        self.stretch, self.depth_mean = work.zeros(), work.zeros(2)
        self._sums: dict[tuple[Place, int], np.ndarray] = {}

    def given(self, place: Place, levels: int) -> np.ndarray:
        """Room for the terms that are summed before the sweep."""
        if (place, levels) not in self._sums:
            self._sums[place, levels] = self.work.stack(2, levels)
        return self._sums[place, levels]


class PlacedTerms:
    """The terms of the move that `closes` a step, or of the moves before it.

    `frozen` is what the sweep takes, and `completed` is the mixing that follows the sweep.
    """

    def __init__(self, parts: MomentumParts, closes: bool) -> None:
        self._parts, self._work, self._closes = parts, parts.work, closes
        work, settings = parts.work, parts.work.settings
        self.advection = self._place(advection.PROCESS, on=not work.linear)
        self._advects_once = advection.PROCESS.treatment_in(settings) is Treatment.LAST_STAGE
        self._curvature = self.advection if work.geometry.curvatures else Place.ABSENT
        self._rotation = Place.STORED
        if rotation.PROCESS.is_on(settings):
            self._rotation = self._place(rotation.PROCESS, on=True)
        self.pressure = self._place(internal_waves.PROCESS, on=True)
        self._viscosity = laplacian_viscosity.PROCESS.coefficient(settings)
        self._vertical_viscosity = vertical_viscosity.PROCESS.coefficient(settings)
        is_viscous = bool(self._vertical_viscosity or len(work.eddy_viscosity))
        self._vertical = self._place(vertical_viscosity.PROCESS, is_viscous)
        self._drag = self._place(linear_drag.PROCESS, parts.drag.active)
        self._drag_treatment = linear_drag.PROCESS.treatment_in(settings)
        self._drag_is_stress = (
            self._drag_treatment is Treatment.LAGGED or self._drag is Place.FORWARD
        )
        self._explicit_terms = {
            place: [t for t in parts.terms if place_of(t.treatment, settings.time, closes) is place]
            for place in (Place.STORED, Place.FORWARD)
        }
        self._mixings = {place: self._mixings_in(place) for place in self._explicit_terms}
        self._groups = {place: self._group(place) for place in self._explicit_terms}
        self.completed = self._mixings_in(Place.COMPLETED)
        self.mixes_explicitly = any(self._mixings.values())
        forward = self._groups[Place.FORWARD]
        is_split = settings.free_surface.method == "split_explicit"
        self.frozen = freeze(
            Terms(
                self._viscosity,
                tuple(map(freeze, self._groups.values())),
                int(any(e.size if isinstance(e, np.ndarray) else e for e in forward)),
                int(is_split and self._rotation is not Place.STORED),
                self._columns_in(Place.SOLVED),
                int(self._has_mixing_in(Place.SOLVED)),
                parts.depth_mean,
            )
        )

    def prepare(self, move: OceanMove) -> None:
        """Set the drag, and sum the terms that the sweep does not hold."""
        drag = self._parts.drag
        if self.frozen.has_forward:
            count_work("forward_rate", 2)
        if self.advection is Place.FORWARD and self._advects_once:
            count_work("last_advection")
        if not self._drag_is_stress:
            drag.prepare(move, explicit=self._drag is Place.STORED)
        elif self._drag is not Place.ABSENT:
            state = move.start if self._drag is Place.FORWARD else move.lagged
            step = max(move.span, move.dt) if self._drag_treatment is Treatment.CAPPED else None
            drag.set_stress(state, step, self._groups[self._drag].stress)
        for place, group in self._groups.items():
            if group.given.size:
                self._sum_given(move, place, group.given)

    def _sum_given(self, move: OceanMove, place: Place, given: np.ndarray) -> None:
        is_stored, forcing = place is Place.STORED, self._parts.forcing
        centre, lagged = (move.centre, move.lagged) if is_stored else (move.start, move.start)
        given.fill(0.0)
        for term in self._explicit_terms[place]:
            term.add_to_velocity(centre, lagged, given)
        for direction, rate in enumerate(given):
            if self._curvature is place:
                self._add_curvature(centre, direction, rate)
            if forcing and is_stored:
                forcing.add_to_velocity(move, direction, rate)
            if mixings := self._mixings[place]:
                mixings[direction].add_rate(1.0, lagged.velocity[direction], rate)

    def _add_curvature(self, state: OceanState, direction: int, rate: np.ndarray) -> None:
        geometry, velocity = self._work.geometry, state.velocity
        layers, other = geometry.components, 1 - direction
        turned = layers[direction], layers[other], velocity[other]
        for along, curvatures in geometry.curvatures.items():
            bend = curvatures[direction], layers[along], velocity[along]
            add_curvature(self._work.inside, *turned, *bend, rate)

    def _place(self, process: Process, on: bool) -> Place:
        settings = self._work.settings
        treatment = process.treatment_in(settings)
        return place_of(treatment, settings.time, self._closes) if on else Place.ABSENT

    def _group(self, place: Place) -> Group:
        work, forcing = self._work, self._parts.forcing
        levels = forcing.levels_of_velocity if forcing and place is Place.STORED else 0
        if self._curvature is place or self._explicit_terms[place] or self._mixings[place]:
            levels = work.shape.levels
        return Group(
            self._parts.given(place, levels),
            work.zeros(2 * (self._drag_is_stress and self._drag is place)),
            advection=int(self.advection is place),
            rotation=int(self._rotation is place),
            pressure=int(self.pressure is place),
            viscosity=int(self._place(laplacian_viscosity.PROCESS, bool(self._viscosity)) is place),
        )

    def _bounds_mixing_in(self, place: Place) -> bool:
        """Whether the drag is the lower boundary condition of the vertical mixing in a place."""
        return self._drag is place and not self._drag_is_stress

    def _has_mixing_in(self, place: Place) -> bool:
        return self._vertical is place or self._bounds_mixing_in(place)

    def _columns_in(self, place: Place) -> tuple[Frozen[Mixing], ...]:
        """The `Mixing` of u and of v, with as much of the viscosity and drag as is in a place."""
        work, parts = self._work, self._parts
        viscosity = self._vertical_viscosity if self._vertical is place else 0.0
        eddies = work.eddy_viscosity if self._vertical is place else work.nothing
        drags = parts.drag.parts if self._bounds_mixing_in(place) else [work.nothing] * 2
        return tuple(
            freeze(Mixing(cells, parts.stretch, viscosity, eddies, drag))
            for cells, drag in zip(work.basin.velocity_cells, drags, strict=True)
        )

    def _mixings_in(self, place: Place) -> list[VerticalMixing]:
        if not self._has_mixing_in(place):
            return []
        return [VerticalMixing(self._parts.tiling, mixing) for mixing in self._columns_in(place)]
