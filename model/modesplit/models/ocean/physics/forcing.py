"""Applying the surface fluxes, rivers and restoring, and keeping count of what they supply.

Fresh water through the surface has the top layer's temperature, and brings no other tracer.
"""

from copy import copy

import numpy as np

from modesplit.grid.geometry import Cells
from modesplit.grid.operators import mean_below
from modesplit.kernels import Tile, row, tiled
from modesplit.models.ocean.operators.updates import add_column_content, add_scaled
from modesplit.models.ocean.physics.forcing_fields import (
    FRESH,
    HEAT,
    RIVER_ROWS,
    ForcingFields,
)
from modesplit.models.ocean.physics.restoring import Restoring
from modesplit.models.ocean.state import (
    FIRST_CONTENT,
    STIRRING,
    VOLUME,
    WORK,
    OceanMove,
    OceanState,
    part,
)
from modesplit.models.ocean.workspace import Workspace
from modesplit.schemes.sources import Sources

# Bounds on the relative change of density: per kelvin or g/kg, and from sea to fresh water.
DENSITY_PER_UNIT, _FRESH_LIGHTNESS = 8e-4, 0.03


class Forcing:
    """What drives an ocean. `sources` is None if only restoring does."""

    def __init__(
        self,
        work: Workspace,
        fields: ForcingFields,
        restoring: list[list[Restoring]],
        background: list[np.ndarray],
    ) -> None:
        """`restoring` has the terms of u, of v and of each tracer."""
        self._work, self._active, self._restoring = work, fields.active, restoring
        self._background, physics, mesh = background, work.settings.physics, work.geometry.mesh
        self._per_density = 1 / physics.rho0
        self._per_heat = self._per_density / physics.heat_capacity
        self._spare, self._warming = work.zeros(), work.zeros()
        # The most energy that a unit of relative density could release.
        self._sinking = physics.gravity * work.geometry.deepest
        # How many levels, from the top, get anything.
        deepest = [max((term.levels for term in terms), default=1) for terms in restoring]
        pushed = work.shape.levels if {"force_x", "force_y"} & fields.active else 1
        self._rivers, self._rain = fields.rivers, work.zeros(1 if fields.rivers else 0)
        self._levels_of_sources = work.shape.levels if fields.rivers else 1
        self.levels_of_velocity = max(pushed, *deepest[:2])
        self.levels_of_tracers = max(self._levels_of_sources, *deepest[2:])
        self.sources = None
        if fields.active:
            self.sources = Sources(
                mesh.zeros(fields.rows),
                lambda _state, time, rates: fields.fill(time, rates),
                fields.steady,
            )

    @property
    def restores_tracers(self) -> bool:
        """Whether any tracer is restored."""
        return any(self._restoring[2:])

    def without_restoring(self) -> "Forcing":
        """The same fluxes and rivers alone. Preparing a move for either prepares it for both."""
        fluxes = copy(self)
        fluxes._restoring = [[] for _ in self._restoring]
        fluxes.levels_of_tracers = self._levels_of_sources
        return fluxes

    def prepare(self, move: OceanMove) -> None:
        """Begin the tendency's count of supplies, and set the mean inflow across the move."""
        work, supplying, rates = self._work, move.tendency.supplying, move.source
        supplying.fill(0.0)
        if rates is None:
            return
        supplying[VOLUME] = rates[FRESH]
        self._set_warming(move, rates, rates[FRESH])
        work.inflow.fill(0.0)
        for weight, tendency in move.terms:
            add_scaled(
                work.everywhere, work.inflow, weight, part(tendency.supplying, VOLUME), work.inflow
            )
        self._stir(move, DENSITY_PER_UNIT * self._sinking * self._per_heat, part(rates, HEAT))
        self._stir(move, _FRESH_LIGHTNESS * self._sinking, part(rates, FRESH))
        for direction, velocity in enumerate(move.centre.velocity):
            cells, stress = work.geometry.velocity_cells[direction], part(rates, direction)
            power = np.multiply(velocity[:1], stress, out=self._spare)
            power *= work.geometry.components[direction].volume[:1]
            power *= cells.inverse_thickness[:1]
            power /= work.geometry.area
            work.add(part(supplying, WORK), self._per_density, power, part(supplying, WORK))
            self._stir(move, self._per_density, power)
            # From rest, a forward step gains energy although the wind has done no work yet.
            np.square(stress, out=power)
            power *= cells.inverse_thickness[:1]
            self._stir(move, move.span * self._per_density**2, power)

    def prepare_tracers(self, move: OceanMove, own: OceanMove) -> None:
        """Begin the count for a tendency with which the tracers alone cross a prepared move.

        It takes the move's mean inflow and work, so that the tracers agree with the surface.
        """
        work, supplying = self._work, own.tendency.supplying
        supplying.fill(0.0)
        for weight, tendency in move.terms:
            shared = supplying[:FIRST_CONTENT]
            work.add(shared, weight, tendency.supplying[:FIRST_CONTENT], shared)
        if own.source is not None:
            supplying[VOLUME] = work.inflow[0]
            self._set_warming(own, own.source, work.inflow[0])

    def surface_inflow(self, move: OceanMove) -> np.ndarray:
        """That part of a prepared tendency's inflow which comes through the surface."""
        if self._rivers and move.source is not None:
            return self._rain
        return part(move.tendency.supplying, VOLUME)

    def _sea_temperature(self, move: OceanMove) -> np.ndarray:
        return self._background[0] if self._work.linear else move.centre.tracers[0]

    def _set_warming(self, move: OceanMove, rates: np.ndarray, fresh: np.ndarray) -> None:
        work = self._work
        if self._rivers:
            self._rain[0], fresh = fresh, self._rain[0]
            self._rivers.take_share(rates[RIVER_ROWS], fresh)
        np.multiply(fresh, self._sea_temperature(move)[0], out=self._warming[0])
        work.add(self._warming, self._per_heat, part(rates, HEAT), self._warming)
        move.tendency.supplying[FIRST_CONTENT] = self._warming[0]

    def _stir(self, move: OceanMove, worth: float, flux: np.ndarray) -> None:
        stirring = part(move.tendency.supplying, STIRRING)
        self._work.add(stirring, worth, np.abs(flux, out=self._spare), stirring)

    def add_to_velocity(self, move: OceanMove, direction: int, rate: np.ndarray) -> None:
        """Add to one component's tendency."""
        work = self._work
        if move.source is not None:
            self._push(direction, move.centre, 1.0, move.source, rate)
        cells = work.geometry.velocity_cells[direction]
        for term in self._restoring[direction]:
            lagged = move.lagged.velocity[direction]
            _add_restoring(work.inside, term, cells.thickness, work.unstretched, lagged, rate, None)

    def add_to_tracer(self, move: OceanMove, index: int, rate: np.ndarray) -> None:
        """Add to one tracer's tendency."""
        work, cells = self._work, self._work.geometry.tracer_cells
        if index == 0 and move.source is not None:
            _add_to_top(work.inside, cells, work.unstretched, 1.0, self._warming, rate)
        supplying = move.tendency.supplying
        if self._rivers and move.source is not None:
            sea = self._sea_temperature(move)
            self._rivers.add_to_tracer(index, sea, rate, supplying[FIRST_CONTENT + index])
        counts = (
            part(supplying, FIRST_CONTENT + index),
            part(supplying, STIRRING),
            DENSITY_PER_UNIT * self._sinking,
        )
        for term in self._restoring[2 + index]:
            stretch, lagged = work.stretch_of(move.centre), move.lagged.tracers[index]
            _add_restoring(work.inside, term, cells.thickness, stretch, lagged, rate, counts)

    def count(self, move: OceanMove) -> None:
        """Step the sums of what was supplied, exactly as the fields were stepped."""
        supplied = move.start.supplied
        for weight, tendency in move.terms:
            self._work.add(supplied, weight * move.span, tendency.supplying, move.result.supplied)
            supplied = move.result.supplied

    def add_at_once(self, state: OceanState, span: float, rates: np.ndarray) -> None:
        """Add span × the rates to a state's fields; the caller derives what follows."""
        work, heat = self._work, part(state.supplied, FIRST_CONTENT)
        for direction, velocity in enumerate(state.velocity):
            self._push(direction, state, span, rates, velocity)
        cells, warming = work.geometry.tracer_cells, span * self._per_heat
        _add_to_top(
            work.inside,
            cells,
            work.stretch_of(state),
            warming,
            part(rates, HEAT),
            state.tracers[0],
        )
        work.add(heat, warming, part(rates, HEAT), heat)
        if self._rivers or "freshwater_flux" in self._active:
            self._dilute(state, span, part(rates, FRESH))
        if self._rivers:
            background = self._background if work.linear else None
            contents = state.supplied[FIRST_CONTENT:]
            self._rivers.add_at_once(span, rates[RIVER_ROWS], state, background, contents)

    def _push(
        self,
        direction: int,
        state: OceanState,
        span: float,
        rates: np.ndarray,
        target: np.ndarray,
    ) -> None:
        work = self._work
        cells, stretch = work.geometry.velocity_cells[direction], work.stretch_of(state)
        if f"tau_{'xy'[direction]}" in self._active:
            _add_to_top(
                work.inside,
                cells,
                stretch,
                span * self._per_density,
                part(rates, direction),
                target,
            )
        if f"force_{'xy'[direction]}" in self._active:
            _add_to_every_level(work.inside, cells, span, part(rates, 2 + direction), target)

    def _dilute(self, state: OceanState, span: float, inflow: np.ndarray) -> None:
        """Every layer takes its share of the water, at its own temperature."""
        work, geometry, growth = self._work, self._work.geometry, self._spare
        for target in (state.eta, part(state.supplied, VOLUME)):
            work.add(target, span, inflow, target)
        np.multiply(inflow, geometry.inverse_depth, out=growth)
        growth *= span
        carried = self._background if work.linear else state.tracers
        heat = part(state.supplied, FIRST_CONTENT)
        add_column_content(work.inside, geometry.layers.thickness, carried[0], growth, heat)
        if not work.linear:
            growth /= np.add(state.stretch, growth, out=self._warming)
        for tracer, diluted in zip(state.tracers[1:], carried[1:], strict=True):
            for level in range(len(tracer)):
                tracer[level] -= np.multiply(diluted[level], growth[0], out=self._warming[0])


@tiled
def _add_to_top(
    tile: Tile,
    cells: Cells,
    stretches: np.ndarray,
    factor: float,
    flux: np.ndarray,
    target: np.ndarray,
) -> None:
    top, through = row(target, 0, tile), row(flux, 0, tile)
    inverse_thickness, stretch = row(cells.inverse_thickness, 0, tile), row(stretches, 0, tile)
    for i in range(tile.points):
        top[i] += factor * through[i] * inverse_thickness[i] / mean_below(stretch, i, cells.shift)


@tiled
def _add_to_every_level(
    tile: Tile, cells: Cells, factor: float, force: np.ndarray, target: np.ndarray
) -> None:
    gain = row(force, 0, tile)
    for level in range(len(target)):
        wet, values = row(cells.thickness, level, tile), row(target, level, tile)
        for i in range(tile.points):
            values[i] += factor * gain[i] if wet[i] > 0.0 else 0.0


@tiled
def _add_restoring(
    tile: Tile,
    term: Restoring,
    thickness: np.ndarray,
    stretches: np.ndarray,
    field: np.ndarray,
    rate: np.ndarray,
    counts: tuple[np.ndarray, np.ndarray, float] | None,
) -> None:
    """`counts` are the tracer's supply, the stirring, and the energy that a unit is worth."""
    stretch = row(stretches, 0, tile)
    for level in range(term.levels):
        speed, target = row(term.rate, level, tile), row(term.target, level, tile)
        values, result = row(field, level, tile), row(rate, level, tile)
        resting = row(thickness, level, tile)
        for i in range(tile.points):
            gain = speed[i] * stretch[i] * (target[i] - values[i])
            result[i] += gain
            if counts is not None:
                row(counts[0], 0, tile)[i] += resting[i] * gain
                row(counts[1], 0, tile)[i] += counts[2] * resting[i] * abs(gain)
