"""The range that the start and the sources allow each of the ocean's tracers."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from modesplit.interface.tracer_range import (
    RUNAWAY,
    Excursion,
    Span,
    excursions,
    negative_salinity,
    span_of,
    widened,
)
from modesplit.kernels import Tile, row, tiled
from modesplit.models.ocean.boundaries.outside import Outside
from modesplit.models.ocean.physics.forcing_fields import ForcingFields
from modesplit.models.ocean.physics.restoring import Restoring
from modesplit.models.ocean.state import OceanState
from modesplit.models.ocean.workspace import Workspace
from modesplit.parallel.places import Place

_LARGEST_EXPONENT = 50.0


class TracerWatch:
    """`ranges` holds each tracer's lowest and highest value in the start and all sources."""

    def __init__(
        self,
        work: Workspace,
        names: Sequence[str],
        start: OceanState,
        fluxes: ForcingFields,
        restoring: Mapping[str, list[Restoring]],
        outside: Outside | None = None,
    ) -> None:
        self._work, self._names, self._team = work, list(names), work.geometry.mesh.team
        self._columns = work.zeros(2)
        self.ranges = np.array([self._span(tracer) for tracer in start.tracers])
        for name, given in zip(names, self.ranges, strict=True):
            for value in fluxes.rivers.extremes(name) if fluxes.rivers else ():
                given[:] = min(given[0], value), max(given[1], value)
            for term in restoring[name]:
                lowest, highest = self._span_of_targets(term)
                given[:] = min(given[0], lowest), max(given[1], highest)
        if outside:
            self._allow_for_outside(outside)
        physics = work.settings.physics
        self._warming = self._fastest(fluxes, "heat_flux", physics.rho0 * physics.heat_capacity)
        self._dilution = self._fastest(fluxes, "freshwater_flux", 1.0)

    def excursions(self, state: OceanState) -> Iterator[Excursion]:
        """A linear run only carries the background, so its tracers have no range to keep."""
        for name, tracer, (lowest, highest) in zip(
            self._names, state.tracers, self.ranges.tolist(), strict=True
        ):
            if self._work.linear and name != "salinity":
                continue
            found, given = self._span(tracer), Span(lowest, highest)
            if name == "salinity":
                yield from negative_salinity(found, given)
            if not self._work.linear:
                yield from excursions(name, found, given, self._forced(name, given, state.time))

    def runaway(self, state: OceanState) -> str | None:
        """The tracer that is blowing up by itself, if one is."""
        worst = max(self.excursions(state), key=lambda found: found.severity, default=None)
        return worst.tracer if worst and worst.severity > RUNAWAY else None

    def locate_extreme(self, state: OceanState, name: str, lowest: bool) -> Place:
        """Where in the water a tracer is lowest or highest."""
        geometry, tracer = self._work.geometry, state.tracers[self._names.index(name)]
        values = np.where(geometry.layers.thickness > 0, -tracer if lowest else tracer, -np.inf)
        return geometry.place_of_largest(name, geometry.own_points(name, values))

    def allow_for(self, state: OceanState, name: str, added: np.ndarray) -> None:
        """Widen a tracer's range by an increment that the state has just been given."""
        if name in self._names:
            index = self._names.index(name)
            increments = span_of(self._team, self._work.geometry.mesh.interior(added))
            found = self._span(state.tracers[index])
            self.ranges[index] = widened(Span(*self.ranges[index]), increments, found)

    def _allow_for_outside(self, outside: Outside) -> None:
        geometry = self._work.geometry
        cells = np.concatenate([edge.cells for edge in geometry.open_edges])
        is_wet = geometry.layers.every_level(geometry.layers.thickness)[:, cells] > 0
        for given, least, greatest in zip(self.ranges, *outside.tracer_envelope(), strict=True):
            lowest, highest = span_of(self._team, least[is_wet], greatest[is_wet])
            given[:] = min(given[0], lowest), max(given[1], highest)

    def _forced(self, name: str, given: Span, time: float) -> Span:
        """As if the strongest fluxes had acted all the time on a top cell that never mixed."""
        if name == "temperature":
            cooling, warming = self._warming
            return Span(given.lowest + cooling * time, given.highest + warming * time)
        factors = [math.exp(min(-rate * time, _LARGEST_EXPONENT)) for rate in self._dilution]
        values = [factor * value for factor in factors for value in given]
        return Span(min(values), max(values))

    def _fastest(self, fluxes: ForcingFields, name: str, capacity: float) -> Span:
        """The range of a flux over the capacity of the top cell, which includes zero."""
        if name not in fluxes.active:
            return Span(0.0, 0.0)
        geometry = self._work.geometry
        per_cell = geometry.tracer_cells.inverse_thickness[:1] / capacity
        least, greatest = (
            geometry.mesh.interior(flux * per_cell)
            for flux in fluxes.envelope(name, self._work.settings.time.end)
        )
        lowest, highest = span_of(self._team, least, greatest)
        return Span(min(lowest, 0.0), max(highest, 0.0))

    def _span_of_targets(self, term: Restoring) -> Span:
        interior = self._work.geometry.mesh.interior
        rate, target = np.broadcast_arrays(
            interior(term.rate[: term.levels]), interior(term.target[: term.levels])
        )
        return span_of(self._team, target[rate > 0])

    def _span(self, tracer: np.ndarray) -> Span:
        work = self._work
        _set_extremes(work.inside, work.geometry.layers.thickness, tracer, self._columns)
        return span_of(self._team, *work.geometry.mesh.interior(self._columns))


@tiled
def _set_extremes(
    tile: Tile, thickness: np.ndarray, tracer: np.ndarray, extremes: np.ndarray
) -> None:
    """Each column's lowest and highest value in the water. On land they are +∞ and −∞."""
    lowest, highest = row(extremes, 0, tile), row(extremes, 1, tile)
    for i in range(tile.points):
        lowest[i], highest[i] = math.inf, -math.inf
    for level in range(len(tracer)):
        resting, values = row(thickness, level, tile), row(tracer, level, tile)
        for i in range(tile.points):
            value, wet = values[i], resting[i] > 0.0
            lowest[i] = value if wet & (value < lowest[i]) else lowest[i]
            highest[i] = value if wet & (value > highest[i]) else highest[i]
