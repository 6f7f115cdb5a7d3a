"""What goes into a run's member file."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from modesplit.driver.means import Means
from modesplit.driver.simulation import Simulation
from modesplit.identity import code_hash
from modesplit.io.history import SERIES_AXIS, History
from modesplit.measures import computational_mode
from modesplit.problem import Fields
from modesplit.ranks import Piece
from modesplit.sources import version
from modesplit.stepping.clock import to_seconds
from modesplit.stepping.scheduler import Call


class Outcome(NamedTuple):
    """How a run ended."""

    status: str
    reason: str
    steps: int
    stepping_seconds: float


class Recorder:
    """Writes records, series and means when called, and the measures at the end."""

    def __init__(
        self, simulation: Simulation, history: History, log: Callable[[str], None]
    ) -> None:
        self._simulation, self.history, self._log = simulation, history, log
        self._problem, output = simulation.problem, simulation.settings.output
        self._series_apart = output.series_interval is not None
        averaged = output.mean_interval is not None
        self.means = Means(lambda: simulation.fields(self._problem.written)) if averaged else None
        # The compared fields and the series, of the first record and of the latest.
        self._fields: list[Fields] = []
        self._series: list[dict[str, float]] = []

    def write_record(self, call: Call) -> None:
        """Write the fields, and the series unless they have an axis of their own."""
        simulation, now = self._simulation, to_seconds(call.stop)
        series = simulation.model.series(simulation.stepper.state)
        written = simulation.fields(self._problem.written)
        self.history.append(now, written if self._series_apart else {**written, **series})
        compared = simulation.fields(self._problem.compared)
        self._fields = [*(self._fields[:1] or [compared]), compared]
        self._series = [*(self._series[:1] or [series]), series]
        simulation.sample_courant()
        values = ", ".join(f"{name} {value:.9g}" for name, value in series.items())
        self._log(f"t = {now:.10g} s, step {simulation.steps}: {values}")

    def write_series(self, call: Call) -> None:
        """Write the series on their own axis."""
        series = self._simulation.model.series(self._simulation.stepper.state)
        self.history.append(to_seconds(call.stop), series, SERIES_AXIS)

    def write_means(self, call: Call) -> None:
        """Write the means over the span that has ended."""
        assert self.means
        self.history.append_means(to_seconds(call.start), to_seconds(call.stop), self.means.close())

    def snapshot(self) -> dict[str, Any]:
        """All that `restore` needs, but for the records themselves."""
        span, totals = self.means.snapshot() if self.means else (0.0, {})
        dimensions = self._problem.dimensions
        pieces = [
            {name: Piece(np.asarray(values), dimensions[name]) for name, values in fields.items()}
            for fields in (totals, *self._fields)
        ]
        return {"span": span, "fields": pieces, "series": self._series}

    def restore(self, snapshot: dict[str, Any]) -> None:
        """Go on from a snapshot, once the simulation has been restored."""
        totals, *compared = (
            {name: piece.values for name, piece in fields.items()} for fields in snapshot["fields"]
        )
        self._fields, self._series = [*compared], snapshot["series"]
        if self.means:
            self.means.restore(snapshot["span"], totals)

    def finish(self, dt: float) -> Outcome:
        """Add the measures and attributes. This steps on by `dt`, so nothing may follow it."""
        simulation, problem = self._simulation, self._problem
        settings, model, reason = simulation.settings, simulation.model, simulation.reason
        if not problem.writes_compared:
            self.history.keep_compared(self._fields)
        if not reason:
            state = simulation.stepper.state
            simulation.growth.note(state.time, model.amplitude(state))
        status = "unstable" if reason else "ok"
        outcome = Outcome(status, reason, simulation.steps, simulation.seconds)
        longest = simulation.longest_step or dt
        measures = {
            "growth_rate": simulation.growth.rate(finished=not reason),
            "grid_noise": problem.grid_noise(self._fields[-1]),
            "computational_mode": math.nan if reason else self._computational_mode(dt),
            "courant": simulation.courant.largest,
            **model.measures(self._series[0], self._series[-1], longest),
            "dt_effective": longest,
        }
        attributes = {
            "title": settings.name,
            "source": f"modesplit {version()}",
            "version": version(),
            "code_hash": code_hash(),
            "settings": settings.model_dump_json(),
            "dt_effective": longest,
        }
        self.history.describe(measures, {**attributes, **outcome._asdict()})
        return outcome

    def _computational_mode(self, dt: float) -> float:
        def step() -> Fields:
            self._simulation.stepper.step(dt)
            return self._simulation.fields(self._problem.compared)

        return computational_mode(self._problem, self._fields[0], self._fields[-1], step)
