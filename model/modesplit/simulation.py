"""The driver: one run, from its settings to its member file."""

import math
import os
import tempfile
import time
from collections.abc import Callable, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np
import xarray as xr

from modesplit.experiment import load
from modesplit.identity import code_hash
from modesplit.io.history import History, open_member, writing
from modesplit.kernels import seconds_compiling
from modesplit.measures import Growth, computational_mode
from modesplit.problem import Fields
from modesplit.problems import problem_of
from modesplit.resources import available_cores
from modesplit.settings import Settings
from modesplit.sources import version
from modesplit.stepping.clock import count_steps, record_ticks, to_seconds
from modesplit.stepping.steppers import make_stepper

_STEPS_BETWEEN_INSPECTIONS = 8


class Outcome(NamedTuple):
    """How a run ended."""

    status: str
    reason: str
    steps: int
    stepping_seconds: float


def run(
    settings: str | os.PathLike[str] | Mapping[str, Any] | Settings, *, threads: int | None = None
) -> xr.Dataset:
    """Run an experiment file, dictionary or `Settings`, and return its history.

    A run that blows up returns what it reached, with `status` "unstable" and a `reason` among its
    attributes. By default it may use every core; the result does not depend on how many.
    """
    resolved = load(settings)
    with tempfile.TemporaryDirectory(prefix="modesplit-") as folder:
        path = Path(folder) / "run.nc"
        run_to_file(resolved, path, threads or available_cores())
        with open_member(path) as dataset:
            return dataset.load()


def run_to_file(
    settings: Settings,
    path: str | os.PathLike[str],
    threads: int = 1,
    log: Callable[[str], None] | None = None,
    progress: Callable[[float], None] | None = None,
) -> Outcome:
    """Run, and write the member file. `progress` hears the share of the run that is done."""
    with writing(Path(path)) as file, np.errstate(all="ignore"):
        simulation = Simulation(settings, threads)
        problem = simulation.problem
        history = History(file, problem.axes, problem.dimensions, settings.output.precision)
        return simulation.run(history, log or (lambda _: None), progress or (lambda _: None))


def rehearse(settings: Settings, threads: int) -> None:
    """Take a run's first steps and measure them, which compiles all that the run needs."""
    with np.errstate(all="ignore"):
        simulation = Simulation(settings, threads)
        for _ in range(3):
            simulation.step(min(settings.time.dt, settings.time.end))


class Simulation:
    """A model and its stepper, taken from record to record in equal steps."""

    def __init__(self, settings: Settings, threads: int) -> None:
        if threads > 1:
            numba.set_num_threads(min(threads, numba.config.NUMBA_NUM_THREADS))
        self.settings, self.problem = settings, problem_of(settings)
        self.model = self.problem.build(threads)
        self.stepper = make_stepper(self.model.equations, self.model.start(), settings.time)
        self._growth = Growth(settings.time.end)
        self._steps, self._seconds, self._longest, self._courant = 0, 0.0, 0.0, 0.0
        self._reason = ""

    def step(self, dt: float) -> None:
        """Take one step, and look for a blow-up."""
        began = time.perf_counter() - seconds_compiling()
        self.stepper.step(dt)
        state = self.stepper.state
        due = (
            self._steps < _STEPS_BETWEEN_INSPECTIONS
            or self._steps % _STEPS_BETWEEN_INSPECTIONS == 0
        )
        if due or not self.model.looks_sound(state):
            self._inspect()
        self._seconds += time.perf_counter() - seconds_compiling() - began
        self._steps, self._longest = self._steps + 1, max(self._longest, dt)
        self._growth.sample(state.time, lambda: self.model.amplitude(state))

    def run(
        self, history: History, log: Callable[[str], None], progress: Callable[[float], None]
    ) -> Outcome:
        """Step to the end, or to a blow-up."""
        settings, problem = self.settings, self.problem
        start = last = self._fields(problem.compared)
        first_series = series = self._record(history, 0.0, log)
        self._inspect()
        dt = settings.time.dt
        for earlier, later in pairwise(record_ticks(settings.output.interval, settings.time.end)):
            count = count_steps(gap := to_seconds(later - earlier), settings.time.dt)
            dt = gap / count
            for _ in range(count):
                if not self._reason:
                    self.step(dt)
                    progress(min(self.stepper.state.time / settings.time.end, 1.0))
            if self._reason or self._inspect():
                log(f"unstable: {self._reason}")
                break
            self.stepper.state.time = to_seconds(later)
            series = self._record(history, to_seconds(later), log)
            last = self._fields(problem.compared)
        if not problem.writes_compared:
            history.keep_compared([start, last])
        outcome = Outcome(
            "unstable" if self._reason else "ok", self._reason, self._steps, self._seconds
        )
        longest = self._longest or dt
        measures = {
            "growth_rate": self._growth.rate(finished=not self._reason),
            "grid_noise": problem.grid_noise(last),
            "computational_mode": self._computational_mode(start, last, dt),
            "courant": self._courant * longest,
            **self.model.measures(first_series, series, longest),
            "dt_effective": longest,
        }
        history.describe(
            measures,
            {
                "title": settings.name,
                "source": f"modesplit {version()}",
                "version": version(),
                "code_hash": code_hash(),
                "settings": settings.model_dump_json(),
                "dt_effective": longest,
                **outcome._asdict(),
            },
        )
        return outcome

    def _inspect(self) -> str:
        state = self.stepper.state
        amplitude, problem = self.model.inspect(state)
        if problem:
            self._reason = f"{problem}, at t = {state.time:.10g} s"
        self._growth.note_rough(state.time, amplitude)
        return problem

    def _fields(self, names: tuple[str, ...]) -> Fields:
        return {name: self.model.field(self.stepper.state, name) for name in names}

    def _record(self, history: History, now: float, log: Callable[[str], None]) -> dict[str, float]:
        series = self.model.series(self.stepper.state)
        history.append(now, {**self._fields(self.problem.written), **series})
        self._courant = max(self._courant, self.model.crossing_rate(self.stepper.state))
        log(
            f"t = {now:.10g} s, step {self._steps}: "
            + ", ".join(f"{k} {v:.9g}" for k, v in series.items())
        )
        return series

    def _computational_mode(self, start: Fields, last: Fields, dt: float) -> float:
        def step() -> Fields:
            self.stepper.step(dt)
            return self._fields(self.problem.compared)

        return math.nan if self._reason else computational_mode(self.problem, start, last, step)
