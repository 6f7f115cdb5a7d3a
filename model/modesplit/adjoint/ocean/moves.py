"""One move of `ocean.equations`, and a source added at once."""

from collections.abc import Sequence
from typing import NamedTuple

from modesplit.adjoint.calculus.derivatives import Calculation
from modesplit.adjoint.calculus.expressions import Expression, total
from modesplit.adjoint.calculus.plane import Plane
from modesplit.adjoint.ocean.operators import Basin, Pair, mean_below
from modesplit.adjoint.ocean.rates import Fluxes, Rates
from modesplit.adjoint.ocean.rows import Level, TendencyRows, Terms
from modesplit.adjoint.ocean.sub_cycle import SUBSTEPPERS, Cycle
from modesplit.models.ocean.free_surface.averaging import weights_for
from modesplit.models.ocean.model import Ingredients
from modesplit.stepping.clock import count_steps

_BOTH = range(2)


class Stage(NamedTuple):
    """A move, in formulas."""

    calculation: Calculation
    start: Level
    centre: Level
    lagged: Level
    terms: Terms
    fluxes: Fluxes
    span: float
    dt: float


class Moves:
    """With one layer there is no shear, so vertical mixing and staggered steps change nothing."""

    def __init__(self, plane: Plane, ingredients: Ingredients, rows: TendencyRows) -> None:
        self._settings, self._waves = ingredients.work.settings, ingredients.waves
        self.basin = Basin(plane, ingredients.work.geometry, self._settings.physics.gravity)
        self._rates, self._rows = Rates(plane, self.basin, ingredients), rows

    def result(self, stage: Stage) -> Level:
        """The new level. The new tendency goes into the stage's terms."""
        basin, rows, terms, store = self.basin, self._rows, stage.terms, stage.calculation.store
        start, levels = stage.start, (stage.calculation, stage.centre, stage.lagged)
        flux = store(*basin.flux(stage.centre.eta, stage.centre.flow))
        predicted = self._predicted(stage, self._rates.of_velocity(*levels, flux, stage.fluxes))
        fresh = terms.weight * stage.fluxes["freshwater_flux"]
        (inflow,) = store(fresh + total(map(terms.earlier, rows.inflow)))
        transport: Pair
        if self._settings.free_surface.method == "explicit":
            flow, transport = predicted, store(*map(terms.summed, rows.transport, flux))
        else:
            flow, transport = self._sub_cycle(stage, predicted, inflow)
            rest = (transport[d] - terms.earlier(rows.transport[d]) for d in _BOTH)
            flux = store(*(each / terms.weight for each in rest))
            for index, own in zip(rows.transport, flux, strict=True):
                terms.keep(index, own)
        (eta,) = store(start.eta + stage.span * basin.rise(transport, inflow))
        rates = self._rates.of_tracers(*levels, flux, stage.fluxes)
        old, new = basin.stretch(start.eta), basin.stretch(eta)
        tracers = [
            (old * tracer + stage.span * terms.summed(index, rate)) / new
            for tracer, index, rate in zip(start.tracers, rows.fields[2:], rates, strict=True)
        ]
        return Level(eta, [basin.wet[d] * flow[d] for d in _BOTH], tracers)

    def with_source(self, level: Level, span: float, fluxes: Fluxes) -> Level:
        """Fresh water dilutes every tracer but temperature."""
        stretch = self.basin.stretch(level.eta)
        flow = [
            level.flow[d] + span * self.basin.wet[d] * self._rates.push(d, stretch, fluxes)
            for d in _BOTH
        ]
        eta, (temperature, *others) = level.eta + span * fluxes["freshwater_flux"], level.tracers
        diluted = [tracer * stretch / self.basin.stretch(eta) for tracer in others]
        warmed = temperature + span * self._rates.warming(fluxes) / stretch
        return Level(eta, flow, [warmed, *diluted])

    def _predicted(self, stage: Stage, rates: Pair) -> Pair:
        """The velocity as if nothing were split off."""
        time, span, predicted = self._settings.time, stage.span, []
        for direction, decay in enumerate(stage.calculation.store(*self._decay_rates(stage))):
            start, rate = stage.start.flow[direction], rates[direction]
            if time.stiff == "explicit":
                rate -= decay * stage.lagged.flow[direction]
            speed = start + span * stage.terms.summed(self._rows.fields[direction], rate)
            if time.stiff == "backward_euler":
                speed /= 1 + span * decay
            elif time.stiff == "crank_nicolson":
                speed = (speed - span / 2 * decay * start) / (1 + span / 2 * decay)
            elif time.stiff == "substeps" and not decay.equals(0):
                count = count_steps(span, stage.dt / time.stiff_substeps)
                (half_gain,), speed = stage.calculation.store((speed - start) / (2 * count)), start
                for _ in range(count):
                    slowed = (speed + half_gain) * (1 - span / count * decay)
                    (speed,) = stage.calculation.store(slowed + half_gain)
            predicted.append(speed)
        return stage.calculation.store(*predicted)

    def _decay_rates(self, stage: Stage) -> Pair:
        """Those of the bottom drag: the move's own if explicit, and else the mean across it."""
        basin, physics, flow = self.basin, self._settings.physics, stage.lagged.flow

        def mean(index: int, own: Expression) -> Expression:
            return (
                own if self._settings.time.stiff == "explicit" else stage.terms.summed(index, own)
            )

        stretch, rates = basin.stretch(mean(self._rows.eta, stage.centre.eta)), []
        for direction, volumes in enumerate(basin.velocity_volumes):
            drag = total([physics.linear_drag])
            if physics.bottom_drag:
                along, own = flow[direction], basin.components[direction]
                across = mean_below(mean_below(flow[1 - direction], own.shift), -own.side)
                (speed,) = stage.calculation.store((along * along + across * across) ** 0.5)
                drag += physics.bottom_drag * mean(self._rows.bottom_speed[direction], speed)
                drag = 0.5 * (drag + abs(drag))
            rates.append(drag * volumes.cells.inverse_thickness / volumes.around(stretch))
        return rates

    def _sub_cycle(self, stage: Stage, predicted: Pair, inflow: Expression) -> Sequence[Pair]:
        basin, surface, start = self.basin, self._settings.free_surface, stage.start
        eta, flow, _ = stage.centre
        fast = stage.calculation.store(
            *(basin.slope_force(d, eta) + basin.turning(d, flow) for d in _BOTH)
        )
        split_off = [*map(stage.terms.summed, self._rows.split_off, fast)]
        forcing = stage.calculation.store(
            *((predicted[d] - start.flow[d]) / stage.span - split_off[d] for d in _BOTH)
        )
        count = count_steps(stage.span, stage.dt / self._waves.substeps(stage.dt))
        given = start.eta, start.flow, forcing, inflow, weights_for(surface, count)
        cycle = Cycle(basin, stage.calculation, *given, stage.span / count, surface)
        return SUBSTEPPERS[surface.substepper](cycle)
