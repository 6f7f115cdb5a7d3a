"""A run from time zero to its end, as a function of its start, with its two linearisations."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from modesplit.adjoint.linearised import Linearised
from modesplit.adjoint.ocean.linearised import OceanLinearised
from modesplit.adjoint.oscillators import OscillatorLinearised
from modesplit.adjoint.parts import Entry
from modesplit.adjoint.tape import Tape
from modesplit.adjoint.transport import TransportLinearised
from modesplit.configuration.resolved_run import AnyRun
from modesplit.configuration.timeline import step_times
from modesplit.driver.simulation import Simulation
from modesplit.interface.model import Model
from modesplit.interface.problem import Fields, Problem
from modesplit.models.ocean.model import OceanModel
from modesplit.models.oscillators.problem import OscillatorProblem
from modesplit.schemes.registry import make_stepper

# Is given the number of steps taken, and the flattened values of the newest level, or its duals.
Visit = Callable[[int, np.ndarray], None]


class _Checkpoint(NamedTuple):
    snapshot: dict[str, Any]
    arrays: list[np.ndarray]


class Window:
    """Takes the steps that the run itself takes, by its own stepper and equations.

    For the adjoint, N steps are cut into √N stretches. `forward` keeps a checkpoint at the start of
    each, and `adjoint` steps through them again from the last, taping one at a time.
    """

    def __init__(self, settings: AnyRun, threads: int = 1) -> None:
        simulation = Simulation(settings, threads)
        run, time = simulation.run, simulation.settings.time
        self.problem, self._model = simulation.problem, simulation.model
        self.linearised = _linearised(self.problem, self._model)
        self._tape = Tape(self._model.equations, self.linearised)
        start = self._tape.taped(simulation.stepper.state)
        self._stepper: Any = make_stepper(self._tape, start, time)
        self.times, self.lengths, self._events = step_times(run.schedules, time)
        self.stretch = math.ceil(math.sqrt(len(self.lengths)))
        self._origin = self._checkpoint(None)
        self._checkpoints: dict[int, _Checkpoint] = {}
        self._points = {
            name: (self.linearised.places(name), self.problem.wet(name))
            for name in self.problem.compared
        }

    def forward(self, increments: Fields, visit: Visit) -> None:
        """Run from the settings' start plus some increments, and visit every level."""
        stepper = self._begin(increments)
        visit(0, stepper.state.values.reshape(-1))
        for number in range(len(self.lengths)):
            if number % self.stretch == 0:
                self._checkpoints[number] = self._checkpoint(self._checkpoints.get(number))
            self._step(number)
            visit(number + 1, stepper.state.values.reshape(-1))

    def tangent(self, increments: Fields, changes: Fields, visit: Visit) -> None:
        """Visit the change of every level that follows from a small change of the increments."""
        stepper = self._begin(increments)
        self._tape.clear_duals()
        self._add(changes, stepper.state.dual)
        self.linearised.complete(stepper.state.dual)
        visit(0, stepper.state.dual.reshape(-1))
        for number in range(len(self.lengths)):
            for entry in self._taped_step(number, transposed=False):
                entry()
            visit(number + 1, stepper.state.dual.reshape(-1))

    def adjoint(self, force: Visit) -> dict[str, np.ndarray]:
        """The gradient by the increments of some function of the last `forward` run's levels.

        `force` adds the function's derivative by each level to its duals, the last level first.
        """
        stepper = self._stepper
        later: list[np.ndarray] = []
        for first in sorted(self._checkpoints, reverse=True):
            self._restore(self._checkpoints[first])
            opening, taped = self._duals(), []
            for number in range(first, min(first + self.stretch, len(self.lengths))):
                taped.append((number + 1, self._taped_step(number, True), stepper.state.dual))
            # The same arrays serve again, but in other roles.
            self._tape.clear_duals()
            for dual, kept in zip(self._duals(), later, strict=False):
                np.copyto(dual, kept)
            for level, entries, dual in reversed(taped):
                force(level, dual.reshape(-1))
                for entry in reversed(entries):
                    entry()
            later = [dual.copy() for dual in opening]
        force(0, start := later[0].reshape(-1))
        return {name: start[places] * wet for name, (places, wet) in self._points.items()}

    def _begin(self, increments: Fields) -> Any:
        self._restore(self._origin)
        self._add(increments, self._stepper.state.values)
        self._model.complete(self._stepper.state.unwrapped())
        return self._stepper

    def _add(self, fields: Mapping[str, np.ndarray], rows: np.ndarray) -> None:
        for name, values in fields.items():
            places, wet = self._points[name]
            rows.reshape(-1)[places] += values * wet

    def _step(self, number: int) -> None:
        self._stepper.step(self.lengths.item(number))
        if self._events[number]:
            self._stepper.state.time = self.times.item(number + 1)

    def _taped_step(self, number: int, transposed: bool) -> list[Entry]:
        entries: list[Entry] = []
        self._tape.entries, self._tape.transposed = entries, transposed
        try:
            self._step(number)
        finally:
            self._tape.entries = None
        return entries

    def _duals(self) -> list[np.ndarray]:
        stepper = self._stepper
        return [part.dual for part in (stepper.state, *stepper.past, *stepper.history)]

    def _checkpoint(self, old: _Checkpoint | None) -> _Checkpoint:
        live = self._stepper.arrays()
        arrays = old.arrays if old else [*map(np.empty_like, live)]
        for kept, values in zip(arrays, live, strict=True):
            np.copyto(kept, values)
        return _Checkpoint(self._stepper.snapshot(), arrays)

    def _restore(self, checkpoint: _Checkpoint) -> None:
        self._stepper.restore(checkpoint.snapshot)
        for values, kept in zip(self._stepper.arrays(), checkpoint.arrays, strict=True):
            np.copyto(values, kept)


def _linearised(problem: Problem, model: Model) -> Linearised:
    if isinstance(model, OceanModel):
        return OceanLinearised(model, problem.compared)
    if isinstance(problem, OscillatorProblem):
        return OscillatorLinearised(problem.system, problem.settings.time)
    return TransportLinearised(problem.settings)
