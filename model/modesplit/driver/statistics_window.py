"""The window of a run's statistics: when samples are taken, and what each stands for."""

import math
from typing import Any

import numpy as np

from modesplit.driver.simulation import Simulation
from modesplit.io.history import Result
from modesplit.io.variables import Variable
from modesplit.statistics.eddies import TimeEddies, ZonalEddies
from modesplit.statistics.energy_spectrum import Spectrum
from modesplit.statistics.gauges import FieldMoments, Gauge, Moment
from modesplit.statistics.names import SAMPLE_AXIS, SAMPLE_COUNT
from modesplit.statistics.running_means import Readings, Tally, packed, unpacked

# Each sample comes this many times as long after the window's start as the one before. The times
# then do not depend on the run's end, and keep step with no oscillation.
_GROWTH = 1.01
_MIDDLES = Variable("s", "middle of a part of the statistics' window, since the run's start")


class Window:
    """Samples a run between its steps, and integrates the readings by the trapezoidal rule.

    The first sample is at the last time level that is not past the start. Each later one is at the
    level nearest to its time, so no step is ever shortened for it.
    """

    def __init__(self, simulation: Simulation) -> None:
        problem, asked = simulation.problem, simulation.settings.statistics
        assert asked.start is not None
        self._simulation, self._start, self._interval = simulation, asked.start, asked.interval
        self._every_step = not problem.axes and asked.interval is None
        self._moments = FieldMoments(problem)
        self._gauges: list[Gauge] = [self._moments]
        if flow := problem.flow():
            eddies = ZonalEddies if asked.eddies == "zonal" else TimeEddies
            self._gauges += [eddies(flow), *([Spectrum(flow)] if flow.has_even_cells else [])]
        self._gauges += problem.gauges(simulation.model)
        self._axes = {name: axes for gauge in self._gauges for name, axes in gauge.axes.items()}
        self._stocks = [name for gauge in self._gauges for name in gauge.stocks]
        self._tally = Tally(self._axes)
        self._last: Readings = {}
        self._last_time = self._due = self._dt = 0.0

    def before_step(self, now: float, dt: float) -> None:
        """Take a sample if one is due."""
        self._dt, middle = dt, now + dt / 2
        if middle >= self._due if self._last else now + dt * (1 - 1e-6) > self._start:
            self._sample(now)
            self._due = self._first_due_after(middle)

    def sample_if_open(self, now: float) -> None:
        """Take a sample out of turn. A jump between two samples at one time counts for nothing."""
        if self._last:
            self._sample(now)

    def close(self) -> dict[str, Result]:
        """The variables of the member file, which are NaN if the run has blown up."""
        end = self._simulation.settings.time.end
        if not self._simulation.reason:
            self.sample_if_open(end)
        if self._simulation.reason or not self._tally.span:
            self._tally.spoil()
        middles = self._start + (np.arange(SAMPLE_COUNT) + 0.5) * (end - self._start) / SAMPLE_COUNT
        results: dict[str, Result] = {}
        for gauge in self._gauges:
            results |= gauge.results(self._tally)
        if any(SAMPLE_AXIS in result.dimensions for result in results.values()):
            return {SAMPLE_AXIS: Result((SAMPLE_AXIS,), middles, _MIDDLES), **results}
        return results

    def snapshot(self) -> dict[str, Any]:
        """All that `restore` needs. None of it depends on the run's end."""
        return {
            "times": [self._last_time, self._due, self._dt],
            "last": packed(self._last, self._axes),
            "tally": self._tally.snapshot(),
            "gauges": [gauge.snapshot() for gauge in self._gauges],
        }

    def restore(self, snapshot: dict[str, Any]) -> None:
        """Go on from a snapshot."""
        self._last_time, self._due, self._dt = snapshot["times"]
        self._last = unpacked(snapshot["last"])
        self._tally.restore(snapshot["tally"])
        for gauge, own in zip(self._gauges, snapshot["gauges"], strict=True):
            gauge.restore(own)

    def _first_due_after(self, time: float) -> float:
        elapsed = time - self._start
        if self._interval:
            return self._start + self._interval * max(math.floor(elapsed / self._interval) + 1, 1)
        if self._every_step or elapsed <= 0:
            return time
        return self._start + _GROWTH ** (math.floor(math.log(elapsed, _GROWTH)) + 1)

    def _sample(self, now: float) -> None:
        simulation = self._simulation
        fields = simulation.fields(tuple(self._moments.axes))
        moment = Moment(now, self._dt, simulation.reported, fields)
        readings: dict[str, Any] = {}
        for gauge in self._gauges:
            readings |= gauge.read(moment)
        gap, inside = now - self._last_time, now - max(self._last_time, self._start)
        if self._last and inside > 0:
            rates = {name: (readings[name] - self._last[name]) / gap for name in self._stocks}
            # Of the first gap, only the part after the start counts.
            earlier = inside * inside / (2 * gap)
            self._tally.add({**self._last, **rates}, earlier)
            self._tally.add(readings | rates, inside - earlier)
            self._tally.leave_mark()
            for gauge in self._gauges:
                gauge.follow(self._tally)
        self._last, self._last_time = readings, now
