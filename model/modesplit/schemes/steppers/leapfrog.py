"""The leapfrog stepper, its time filter, and its coupling to sources."""

import math
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from itertools import accumulate
from typing import Any

import numpy as np

from modesplit.schemes.choices import Choices
from modesplit.schemes.definitions import Smoothing, StepperDefinition
from modesplit.schemes.equations import Equations, FilterEffect, FilterWatch, Move, make
from modesplit.schemes.filters import FILTERS
from modesplit.schemes.levels import TimeLevel, displace
from modesplit.schemes.steppers.leaping import Leaping


class Leapfrog(Leaping):
    """A leap, and then a filter.

    Averaged coupling takes the sources at the middle of each step, and keeps what they added out
    of the filter (Leclair and Madec 2009). Every level then gains exactly their sum.
    """

    def __init__(self, equations: Equations, start: TimeLevel, time: Choices) -> None:
        self._filter = chosen = FILTERS[time.filter].build(time)
        past_levels, order = (chosen.past_levels, chosen.highest_order) if chosen else (1, 2)
        super().__init__(equations, start, time, past_levels, order)
        self._third_order = order > 2
        # Past 1.4, the estimate of the truncation error can run away.
        self.largest_ratio = 1.4 if self._third_order else 4.0
        self._staggered_share = _staggered_share(time)
        self._error = 0.0
        self._watch: FilterWatch | None = getattr(equations, "filter_watch", None)
        varying = equations.sources and not equations.sources.steady
        self._averaged = equations.sources if varying and time.coupling == "averaged" else None
        if self._averaged:  # One row of rates for each step, the new one first, and one to spare.
            self._rates = np.zeros((past_levels + 2, *self._averaged.rates.shape))

    def start_afresh(self, dt: float) -> None:
        self._error = 0.0
        if self._averaged:
            self._sample_sources(dt)
        self.starter.take(self.state, dt, self.future, self.past[-1], self._mean_rates([1.0]))

    def leap(self, dt: float, result: TimeLevel) -> Move[Any, Any]:
        """With unequal steps, F is taken at the middle of the span from y⁻ to y⁺.

        Moving the origin instead lets the computational mode drive the physical one, so that
        steps that keep changing do not converge. Only a third-order filter needs that form.
        """
        now, before, ratio = self.state, self.past[0], dt / self.steps[0]
        if self._third_order or math.isclose(ratio, 1, rel_tol=1e-9):
            return super().leap(dt, result)
        middle, reach = self.spare, (ratio - 1) / 2
        middle.copy_from(now)
        displace([(1, now), (-1, before)], [(reach, middle)])
        middle.time += reach * self.steps[0]
        return self.placed(
            Move(before, self.steps[0] + dt, dt, middle, before, self.tendency, result)
        )

    def go_on(self, dt: float) -> None:
        if len(self.steps) < len(self.past) and self.time.startup != "euler":
            self.start_afresh(dt)  # A leap that cannot be filtered yet would cost an order.
            return
        move, steps = self.leap(dt, self.future), [dt, *self.steps]
        if self._averaged:
            self._sample_sources(dt)
            move.source = self._mean_rates([dt / move.span, 1 - dt / move.span])
        if self.time.staggered:
            move.average_flow(self._staggered_share)
        make(self.equations, move)
        error = (1 - (dt / steps[1]) ** 2) * self._error - dt**2 * (dt + steps[1]) / 6
        if self._filter and len(self.steps) == len(self.past):
            smoothing = self._filter(steps, (error, self._error))
            effect = _effect_of(smoothing, steps)
            with self._watch.filtering(self.future, effect) if self._watch else nullcontext():
                self._smooth(smoothing, effect.weights)
        self._error = error

    def arrays(self) -> list[np.ndarray]:
        return [*super().arrays(), *(self._rates if self._averaged else ())]

    def snapshot(self) -> dict[str, Any]:
        return {**super().snapshot(), "error": self._error}

    def restore(self, snapshot: Mapping[str, Any]) -> None:
        super().restore(snapshot)
        self._error = snapshot["error"]

    def _smooth(self, smoothing: Smoothing, weights: Sequence[float]) -> None:
        levels = [self.future, self.state, *self.past]
        targets = [pair for pair in zip(smoothing.shares, levels, strict=False) if pair[0]]
        terms = list(zip(smoothing.difference, levels, strict=True))
        displace(terms, targets, as_content=self.time.filtered == "content")
        forced = self._mean_rates(weights)
        if forced is not None:
            for share, level in targets:
                self.equations.add_source(level, -share, forced)

    def _sample_sources(self, dt: float) -> None:
        assert self._averaged
        for age in range(len(self._rates) - 2, 0, -1):
            self._rates[age] = self._rates[age - 1]
        self._rates[0] = self._averaged.at(self.state, self.state.time + dt / 2)

    def _mean_rates(self, weights: Sequence[float]) -> np.ndarray | None:
        """A weighted sum of the last steps' sources, if the coupling is averaged."""
        if not self._averaged:
            return None
        return np.einsum("s,s...->...", weights, self._rates[: len(weights)], out=self._rates[-1])


def _effect_of(smoothing: Smoothing, steps: list[float]) -> FilterEffect:
    """A step's change entered every level after it."""
    entered = accumulate(smoothing.difference)
    weights = [step * share for step, share in zip(steps, entered, strict=False)]
    shares = [*smoothing.shares, *[0.0] * len(steps)]
    return FilterEffect(steps, weights, shares[: len(steps) + 1])


def _staggered_share(time: Choices) -> float:
    """The weight of the outer levels in the velocity that moves density.

    1/4 doubles the limit of the unfiltered scheme, and Brown and Campana (1978) give the best
    weight under RA. They average the pressure, which has the same effect on a linear wave. Any
    more is unstable, so we stay 1% below.
    """
    gamma = FILTERS[time.filter].staggering_gamma(time)
    return 0.99 * (1 + gamma) * (1 + gamma**2) / 4


LEAPFROG = StepperDefinition(
    name="leapfrog",
    title="leapfrog",
    build=Leapfrog,
    keys=("coupling",),
    order=2,
    evaluations=1,
    copies=4,
    span=2,
    is_multistep=True,
    takes_unequal_steps=True,
    takes_filters=True,
    can_be_staggered=True,
    has_adjoint=True,
)
