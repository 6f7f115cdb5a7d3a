"""The largest stable step, found by running the case. It uses nothing of the linearised step.

Growth near the tolerance would take some 100,000 steps to rise out of noise. So the search comes
down from a step that is clearly unstable, and hands the disturbance that grew to the next trial.
"""

import math
from functools import partial

import numpy as np

from modesplit.analysis.bisection import bisect
from modesplit.analysis.error_growth import Gap, Twins
from modesplit.configuration.equation_sets import problem_of
from modesplit.driver.simulation import Simulation
from modesplit.runs.planning import as_analysed
from modesplit.settings import Settings
from modesplit.settings.analysis import Analysis

_PRECISION = 4e-3
_RISE, _FALL, _LONGEST_FALL = 2.0, 1.2, 4.0
# In units of the step that the fastest explicit process suggests.
_SHORTEST, _LONGEST_AT_LEAST, _LONGEST_AT_MOST = 1e-9, 16.0, 1e4
_CLEAR_GROWTH, _CLEAR_GAIN = 0.02, math.log(1e6)
_FIRST_STEPS = 32
# A trial ends early once three estimates differ by this share of their distance to the tolerance.
_SETTLED = 0.3
_LITTLE_NOISE, _MUCH_NOISE = 1e-3, 0.1
# Nearby paths of a chaotic flow diverge at different rates.
_OWN_DIVERGENCE_MARGIN = 2.0
_HALVINGS = range(1, 6)
_ACCURATE = {"stepper": "rk4", "filter": "none", "staggered": False}


def search(settings: Settings, options: Analysis, guess: float | None) -> float:
    """The step at which a small disturbance begins to grow by more than the tolerance.

    It is infinite if nothing grows. Narrow unstable bands below that step are passed over.
    """
    settings = as_analysed(settings).model_copy(update={"perturbation": settings.perturbation})
    with np.errstate(all="ignore"):
        trials, end = _Trials(settings, options), settings.time.end
        rate = Simulation(settings, 1).limiting_rate()
        typical = 1 / rate if rate else end
        longest = min(max(end, _LONGEST_AT_LEAST * typical), _LONGEST_AT_MOST * typical)
        first = max(typical, guess) if guess and math.isfinite(guess) else typical
        first, longest = min(first, longest), longest if rate else end
        if not trials.linear:
            first = trials.allow_for_the_flow(min(first, end), _SHORTEST * typical)
        unstable = _rise(trials, first, longest)
        return _descend(trials, unstable, _SHORTEST * typical) if unstable else math.inf


class _Trials:
    """Measures growth at any step, and keeps the disturbance of the last unstable one."""

    def __init__(self, settings: Settings, options: Analysis) -> None:
        self._settings, self._most_steps = settings, options.search_steps
        self.tolerance = options.tolerance
        equilibrium = problem_of(settings).equilibrium()
        self.linear = bool(equilibrium and equilibrium.linear)
        self._random = np.random.default_rng(0)
        self._carried: Gap | None = None
        self._own_rate, self._clearly_unstable = 0.0, math.inf

    def allow_for_the_flow(self, dt: float, shortest: float) -> float:
        """Measure the flow's own divergence with RK4, halving the step until the rate settles.

        Returns the step that it began from, with which RK4 survives the run.
        """
        accurate = self._settings.uncomposed().changed(time=_ACCURATE)
        pair = partial(Twins, accurate, random=self._random)
        while dt > shortest and not (twins := pair(dt, False)).advance(twins.lap, math.inf):
            dt /= 2
        rates: list[float] = []
        gap: Gap | None = None
        for step in (dt / 2**count for count in _HALVINGS if dt > shortest):
            twins = pair(step, False)
            if gap:
                twins.take_over(gap, _LITTLE_NOISE)
            if twins.advance(max(2 * twins.lap, self._most_steps // 8), math.inf):
                rates, gap = [*rates[-1:], max(twins.growth(), 0) / step], twins.gap()
                slack = max(_SETTLED * max(rates), self.tolerance / dt)
                if len(rates) == 2 and np.ptp(rates) < slack:
                    break
        self._own_rate = _OWN_DIVERGENCE_MARGIN * max(rates, default=0.0)
        return dt

    def growth(self, dt: float, thorough: bool = False) -> float:
        """|A| − 1, beyond the flow's own divergence. A thorough trial ends only on clear growth."""
        twins = Twins(self._settings, dt, self.linear, self._random)
        if self._carried:
            twins.take_over(self._carried, _MUCH_NOISE if thorough else _LITTLE_NOISE)
        growth = self._follow(twins, dt, thorough)
        if growth > self.tolerance and not twins.blown_up:
            self._carried = twins.gap()
        if growth > _CLEAR_GROWTH:
            self._clearly_unstable = min(self._clearly_unstable, dt)
        return growth

    def _follow(self, twins: Twins, dt: float, thorough: bool) -> float:
        """Short steps need more of them to span the period of the wave that grows."""
        slowness = self._clearly_unstable / dt if dt < self._clearly_unstable < math.inf else 1
        steps = min(_FIRST_STEPS * slowness, self._most_steps)
        steps, own = twins.lap * max(math.ceil(steps / twins.lap), 2), self._own_rate * dt
        found: list[float] = []
        while twins.advance(steps, _CLEAR_GAIN + own * steps):
            found.append(math.expm1(twins.growth() - own))
            spread = np.ptp(found[-3:]) if len(found) >= 3 and not thorough else math.inf
            if steps >= self._most_steps or spread < _SETTLED * abs(found[-1] - self.tolerance):
                return found[-1]
            steps = min(2 * steps, twins.lap * math.ceil(self._most_steps / twins.lap))
        return math.inf if twins.blown_up else max(_CLEAR_GAIN / twins.steps, 2 * self.tolerance)


def _rise(trials: _Trials, dt: float, longest: float) -> float | None:
    """A step that is unstable, and if possible clearly so."""
    unstable = None
    while True:
        growth = trials.growth(dt, thorough=dt == longest)
        unstable = dt if growth > trials.tolerance else unstable
        if growth > _CLEAR_GROWTH or dt == longest:
            return unstable
        dt = min(_RISE * dt, longest)


def _descend(trials: _Trials, unstable: float, shortest: float) -> float:
    """Each limit is put to a long trial with more noise, in case another mode grows below it."""
    fall = _FALL
    while unstable > shortest:
        if trials.growth(lower := unstable / fall) <= trials.tolerance:
            limit, _ = bisect(trials.growth, lower, unstable, trials.tolerance, _PRECISION)
            lower = limit * (1 - _PRECISION)
            if trials.growth(lower, thorough=True) <= trials.tolerance:
                return limit
        unstable, fall = lower, min(fall * _FALL, _LONGEST_FALL)
    return 0.0
