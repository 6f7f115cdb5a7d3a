"""What goes into a run's member file."""

import math
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from modesplit.driver.blow_up_trace import BlowUp
from modesplit.driver.means import Means
from modesplit.driver.run_measures import computational_mode
from modesplit.driver.simulation import Simulation
from modesplit.interface.problem import Fields
from modesplit.io.disk_arrays import DiskArrays
from modesplit.io.end_measures import needs_the_end
from modesplit.io.history import SERIES_AXIS, History
from modesplit.io.last_state import LAST_STATE_GROUP, growth_attributes
from modesplit.io.lineage import CODE_HISTORY, Code, Part, describe_parts
from modesplit.parallel import DeferredPiece
from modesplit.schemes.counted_work import cost_of, cost_parts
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
        self, simulation: Simulation, history: History, log: Callable[[str], None], code: Code
    ) -> None:
        self._simulation, self.history, self._log = simulation, history, log
        self._problem, output = simulation.problem, simulation.settings.output
        self._series_apart = output.series_interval is not None
        averaged = output.mean_interval is not None
        self.means = Means(lambda: simulation.fields(self._problem.written)) if averaged else None
        # The compared fields and the series, of the first record and of the latest.
        self._fields: list[DiskArrays] = []
        self._kept_records = [DiskArrays(history.path) for _ in range(2)]
        self._series: list[dict[str, float]] = []
        self._record_time = 0.0
        self.parts = [Part(0.0, code)]

    def write_record(self, call: Call) -> None:
        """Write the fields, and the series unless they have an axis of their own."""
        simulation, now = self._simulation, to_seconds(call.stop)
        series = simulation.model.series(simulation.reported)
        kept = self._kept_records[bool(self._fields)]
        self.history.append(now, self._record(kept, {} if self._series_apart else series))
        self._fields, self._record_time = [self._kept_records[0], kept], now
        self._series = [*(self._series[:1] or [series]), series]
        simulation.sample_courant()
        values = ", ".join(f"{name} {value:.9g}" for name, value in series.items())
        self._log(f"t = {now:.10g} s, step {simulation.steps}: {values}")

    def _record(self, kept: DiskArrays, series: dict[str, float]) -> Iterator[tuple[str, Any]]:
        """The record's values one by one. The compared fields are also kept."""
        problem = self._problem
        fields, written = self._simulation.on_demand(problem.dimensions), problem.written
        for name in problem.compared:
            kept.put(name, fields[name])
        for name in written:
            yield name, (kept if name in problem.compared else fields)[name]
        yield from series.items()

    def write_series(self, call: Call) -> None:
        """Write the series on their own axis."""
        series = self._simulation.model.series(self._simulation.reported)
        self.history.append(to_seconds(call.stop), series.items(), SERIES_AXIS)

    def write_means(self, call: Call) -> None:
        """Write the means over the span that has ended."""
        assert self.means
        self.history.append_means(to_seconds(call.start), to_seconds(call.stop), self.means.close())

    def snapshot(self) -> dict[str, Any]:
        """All that `restore` needs, but for the records themselves."""
        span, totals = self.means.snapshot() if self.means else (0.0, {})
        dimensions = self._problem.dimensions
        pieces = [
            {
                name: DeferredPiece(partial(_array, fields, name), dimensions[name])
                for name in fields
            }
            for fields in (totals, *self._fields)
        ]
        return {"span": span, "fields": pieces, "series": self._series, "time": self._record_time}

    def restore(self, snapshot: dict[str, Any]) -> None:
        """Go on from a snapshot, once the simulation has been restored."""
        totals, *compared = snapshot["fields"]
        for kept, pieces in zip(self._kept_records, compared, strict=True):
            for name, piece in pieces.items():
                kept.put(name, piece.values)
        self._fields, self._series = list(self._kept_records), snapshot["series"]
        self._record_time = snapshot["time"]
        if self.means:
            self.means.restore(
                snapshot["span"], {name: each.values for name, each in totals.items()}
            )

    def close(self) -> None:
        """Let go of the fields that were kept."""
        for kept in self._kept_records:
            kept.close()

    def finish(self, dt: float) -> Outcome:
        """Add the measures and attributes. This steps on by `dt`, so nothing may follow it."""
        simulation, problem = self._simulation, self._problem
        settings, model, reason = simulation.settings, simulation.model, simulation.reason
        if not problem.writes_compared:
            self.history.keep_compared(self._fields)
        if simulation.blow_up:
            self._keep_last_state(simulation.blow_up)
        if warning := "" if reason else simulation.warning:
            self._log(f"warning: {warning}")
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
            "cost": cost_of(simulation.work, problem.work_weights()),
            **cost_parts(simulation.work, problem.work_weights()),
        }
        if reason:
            measures |= dict.fromkeys(filter(needs_the_end, measures), math.nan)
        attributes = {
            "title": settings.name,
            "version": self.parts[-1].code.version,
            "code_hash": self.parts[-1].code.hash,
            CODE_HISTORY: describe_parts(self.parts),
            "settings": settings.model_dump_json(),
            "dt_effective": longest,
            "warning": warning,
        }
        if used := simulation.run.plugins:
            attributes["plugins"] = "; ".join(
                f"{name} from {plugin.title}, SHA-256 {plugin.digest}"
                for name, plugin in used.items()
            )
        self.history.describe(measures, {**attributes, **outcome._asdict()})
        return outcome

    def _keep_last_state(self, blow_up: BlowUp) -> None:
        """The latest record stands in if the stepper holds no finite level that is as new."""
        simulation, problem, state = self._simulation, self._problem, blow_up.last_finite
        notes = growth_attributes(blow_up.place) if blow_up.place else {}
        if state is not None and state.time >= self._record_time:
            names = dict.fromkeys((*problem.compared, *problem.written))
            fields = simulation.on_demand(names, state)
            self.history.keep_state(LAST_STATE_GROUP, state.time, fields, notes)
        elif simulation.steps:  # Otherwise the only record is of a start that is not finite.
            self.history.keep_state(LAST_STATE_GROUP, self._record_time, self._fields[-1], notes)

    def _computational_mode(self, dt: float) -> float:
        def step() -> Fields:
            self._simulation.stepper.step(dt)
            return self._simulation.on_demand(self._problem.compared)

        first, last = self._fields
        with closing(DiskArrays(self.history.path)) as shifted:
            return computational_mode(self._problem, first, last, step, shifted)


def _array(fields: Fields, name: str) -> np.ndarray:
    return np.asarray(fields[name])
