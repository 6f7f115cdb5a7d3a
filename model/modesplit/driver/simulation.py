"""A model with its stepper, watched for a blow-up."""

import math
import time
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from itertools import chain
from typing import Any

import numba
import numpy as np

from modesplit.configuration.equation_sets import problem_of
from modesplit.configuration.resolved_run import AnyRun, resolve_run
from modesplit.driver.blow_up_trace import BlowUp, Trail
from modesplit.driver.perturbation import increments
from modesplit.driver.run_measures import Courant, Growth
from modesplit.errors import suggestion
from modesplit.interface.model import Health
from modesplit.interface.tracer_range import RUNAWAY
from modesplit.kernels import seconds_compiling
from modesplit.parallel import ALONE, Piece, Team
from modesplit.schemes.counted_work import TALLY, Operation
from modesplit.schemes.registry import make_stepper
from modesplit.system import first_release

_STEPS_BETWEEN_INSPECTIONS = 8


class Simulation:
    """Takes the steps that it is given. `reason` says why it must stop, once it must."""

    def __init__(
        self,
        settings: AnyRun,
        threads: int,
        team: Team = ALONE,
        added: Mapping[str, np.ndarray] | None = None,
    ) -> None:
        """Fields that are `added` to the start come after the settings' own perturbation."""
        if threads > 1:
            numba.set_num_threads(min(threads, numba.config.NUMBA_NUM_THREADS))
        self.run = resolve_run(settings)
        self.settings = settings = self.run.settings
        self.problem = problem_of(self.run, team)
        self.model = self.problem.build(threads)
        start = self.model.start()
        for name, increment in chain(increments(self.problem), (added or {}).items()):
            self.model.add_to_field(start, name, increment)
        self.stepper = make_stepper(self.model.equations, start, settings.time)
        self.work: Counter[Operation] = Counter()
        may_resume = settings.checkpoint.interval is not None
        self.growth, self.courant = Growth(settings.time.end, may_resume), Courant()
        self.steps, self.seconds, self.longest_step = 0, 0.0, 0.0
        self.reason = ""
        self.blow_up: BlowUp | None = None
        self._trail = Trail(self.model, self.problem.block.team)
        # For each tracer that strayed, the severity of its worst excursion and a sentence on it.
        self._strayed: dict[str, tuple[float, str]] = {}
        self._holding = False

    def step(self, dt: float) -> None:
        """Take one step, and look for a blow-up."""
        began = time.perf_counter() - seconds_compiling()
        self._trail.leave(self.stepper.state, dt)
        counting = TALLY.set(self.work)
        try:
            self.stepper.step(dt)
        finally:
            TALLY.reset(counting)
        self.model.after_step(self.stepper.levels())
        state = self.stepper.state
        due = (
            self.steps < _STEPS_BETWEEN_INSPECTIONS or self.steps % _STEPS_BETWEEN_INSPECTIONS == 0
        )
        if due or self._may_overflow() or not self.model.looks_sound(state):
            self.inspect()
        self.seconds += time.perf_counter() - seconds_compiling() - began
        self.steps, self.longest_step = self.steps + 1, max(self.longest_step, dt)
        self.courant.note_step(dt)
        if self.growth.is_due(state.time):
            self.growth.note(state.time, self.model.amplitude(state))

    def inspect(self) -> bool:
        """Whether the run may go on."""
        state = self.stepper.state
        health = self.model.inspect(state)
        if health.cause:
            self._end(health)
        else:
            self._trail.pass_inspection()
            self._note_excursions()
        self.growth.note_rough(state.time, health.amplitude)
        return not self.reason

    def stop(self, problem: str) -> None:
        """End the run as unstable."""
        self._end(Health(math.nan, problem))

    @property
    def warning(self) -> str:
        """What is doubtful about the tracers of the run so far, if anything is."""
        return ". ".join(sentence for _, sentence in self._strayed.values())

    def _end(self, health: Health) -> None:
        self.blow_up = self._trail.trace(self.stepper.state, health)
        self.reason = f"{self.blow_up.description}, at t = {self.stepper.state.time:.10g} s"

    def _note_excursions(self) -> None:
        state = self.stepper.state
        for found in self.model.excursions(state):
            if found.severity > self._strayed.get(found.tracer, (0.0, ""))[0]:
                place = self.model.locate_extreme(state, found.tracer, found.falls)
                self._strayed[found.tracer] = found.severity, found.sentence(place, state.time)

    def _may_overflow(self) -> bool:
        """Whether a tracer is running away, which the check after each step might not see."""
        return any(severity > RUNAWAY for severity, _ in self._strayed.values())

    @property
    def reported(self) -> Any:
        """The current state, as records and statistics show it."""
        return self.model.up_to_date(self.stepper.state)

    def fields(self, names: tuple[str, ...]) -> dict[str, np.ndarray]:
        """Copies of the current fields, all at once."""
        return dict(self.on_demand(names))

    def on_demand(self, names: Collection[str], level: Any = None) -> Mapping[str, np.ndarray]:
        """Copies of the current fields, or of another `level`'s, each made when it is looked up."""
        return _CurrentFields(self, names, level)

    def limiting_rate(self) -> float:
        """The model's rate, whose cost is part of the stepping."""
        began = time.perf_counter() - seconds_compiling()
        rate = self.model.limiting_rate(self.stepper.state)
        self.seconds += time.perf_counter() - seconds_compiling() - began
        return rate

    def sample_courant(self) -> None:
        """Measure the Courant number of the steps since the last call."""
        self.courant.note_rate(self.model.crossing_rate(self.stepper.state))

    def hold_sources(self, moment: float) -> None:
        """Evaluate the sources for a time, and keep them until the next call."""
        if sources := self.model.equations.sources:
            sources.hold(self.stepper.state, moment)
            self._holding = True

    def snapshot(self) -> dict[str, Any]:
        """All that `restore` needs. Its arrays are live."""
        return {
            "stepper": self.stepper.snapshot(),
            "holding": self._holding,
            "pieces": self._pieces(),
            "memory": {name: Piece(values) for name, values in self.model.memory().items()},
            "growth": self.growth.snapshot(),
            "courant": vars(self.courant),
            "strayed": self._strayed,
            "work": dict(self.work),
            "tally": [self.steps, self.seconds, self.longest_step],
        }

    def restore(self, snapshot: dict[str, Any]) -> None:
        """Go on, bit for bit, from a snapshot of the same run."""
        self.stepper.restore(snapshot["stepper"])
        self._holding, sources = snapshot["holding"], self.model.equations.sources
        if sources and self._holding:
            sources.resume_holding()
        self._fill_arrays(snapshot)
        self.growth.restore(snapshot["growth"])
        self._strayed = dict(snapshot.get("strayed", {}))
        self.courant, self.work = Courant(**snapshot["courant"]), Counter(snapshot["work"])
        self.steps, self.seconds, self.longest_step = snapshot["tally"]

    def _pieces(self) -> list[Piece]:
        sources = self.model.equations.sources
        arrays = [*self.stepper.arrays(), *([sources.rates] if sources and self._holding else [])]
        return [*map(self.model.piece, arrays)]

    def _fill_arrays(self, snapshot: dict[str, Any]) -> None:
        """What the snapshot's code did not yet remember stays as it was at the start of the run."""
        pieces, memory = self._pieces(), self.model.memory()
        stored, unnamed = snapshot["pieces"][: len(pieces)], snapshot["pieces"][len(pieces) :]
        for live, saved in zip(pieces, stored, strict=True):
            live.values[...] = saved.values
        if (remembered := snapshot.get("memory")) is None:
            names = [name for name in first_release.MEMORY if name in memory]
            remembered = dict(zip(names, unnamed, strict=True))
        for name, values in memory.items():
            if name in remembered:
                values[...] = remembered[name].values


class _CurrentFields(Mapping[str, np.ndarray]):
    """Copies a field only if it is asked for, and only while the state is the one it was given."""

    def __init__(self, simulation: Simulation, names: Collection[str], level: Any) -> None:
        self._level = level
        self._simulation, self._steps, self._names = simulation, simulation.steps, names

    def __getitem__(self, name: str) -> np.ndarray:
        simulation = self._simulation
        if name not in self._names:
            raise KeyError(f"{name!r} is not a field; {suggestion(name, self._names)}")
        if simulation.steps != self._steps:
            raise RuntimeError("the run has moved on; keep dict(fields), not the fields themselves")
        return simulation.model.field(self._level or simulation.reported, name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)
