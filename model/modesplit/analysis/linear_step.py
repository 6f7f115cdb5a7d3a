"""The real step as a linear map of everything that the stepper remembers.

Nothing here knows a scheme or an equation: it disturbs the stepper's time levels and tendencies,
lets it take a step, and reads them again. Where the steps repeat only after a cycle of several,
the map spans a whole cycle.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from modesplit.interface.equilibrium import Equilibrium
from modesplit.interface.model import Model
from modesplit.schemes.base_stepper import Stepper
from modesplit.schemes.registry import make_stepper
from modesplit.settings import Time

# Enough for any stepper to be past its start.
STARTING_STEPS = 6
# Upwinding leaves an error in proportion to the nudge, and rounding one in inverse proportion.
_NONLINEAR_NUDGE = 1e-5
_NEGLIGIBLE_TIME = 1e-9


class Linearisation:
    """The unknowns of one grid's step, as [variable, y, x], and a fitting nudge for each.

    A variable is a row of a time level or of a tendency. Those of the newest level come first,
    and there are `physical` of them. `free` is false on land.
    """

    def __init__(self, equilibrium: Equilibrium, build: Callable[[], Model], time: Time) -> None:
        self.build, self.time, self.linear = build, time, equilibrium.linear
        model, random = build(), np.random.default_rng(0)
        self.cycle = model.cycle
        rate = model.limiting_rate(model.start())
        # With nothing explicit to resolve, the run itself must suggest a scale.
        self.typical_step = 1 / rate if rate else min(time.end / 16, 64 * time.dt)
        instant = _NEGLIGIBLE_TIME * self.typical_step
        self._points = model.own_points()
        calm = started(model, time, instant)
        self.base = [array.copy() for array in calm.arrays()]
        self._centre = [part.values[:, self._points] for part in _parts(calm)]

        stirred, nudge = build(), 1.0 if self.linear else _NONLINEAR_NUDGE
        for name in equilibrium.compared:
            shape = stirred.field(stirred.start(), name).shape
            noise = random.uniform(0.5, 1.5, shape) * random.choice([-nudge, nudge], shape)
            stirred.add_to_field(stirred.start(), name, noise)
        parts = _parts(started(stirred, time, instant))
        change = _joined([part.values[:, self._points] for part in parts]) - _joined(self._centre)
        independent = _joined([self._independent(stirred, part) for part in parts])
        free = (change != 0) & independent
        self._variables = np.flatnonzero(free.any(axis=(1, 2)))
        self.free = free[self._variables]
        self._nudges = np.abs(change[self._variables]).max(axis=(1, 2), keepdims=True)
        self.physical = int(np.sum(self._variables < len(_joined(self._centre[:1]))))

    def at(self, dt: float) -> "LinearStep":
        """The step of one length."""
        return LinearStep(self, dt)

    def write(self, model: Model, stepper: Stepper, disturbance: np.ndarray) -> None:
        """Set all that a stepper remembers to the equilibrium plus so many nudges."""
        for array, base in zip(stepper.arrays(), self.base, strict=True):
            np.copyto(array, base)
        ny, nx, count = self._points.shape
        every = np.zeros((count * sum(map(len, self._centre)), ny, nx))
        every[self._variables] = disturbance * self._nudges
        rows = np.moveaxis(every.reshape(-1, count, ny, nx), 1, -1)
        for part, centre in zip(_parts(stepper), self._centre, strict=True):
            own, rows = rows[: len(centre)], rows[len(centre) :]
            if own.any():
                part.values[:, self._points] = centre + own
                model.complete(part)

    def read(self, stepper: Stepper) -> np.ndarray:
        """All that a stepper remembers, in nudges."""
        every = _joined([part.values[:, self._points] for part in _parts(stepper)])
        return every[self._variables] / self._nudges

    def _independent(self, model: Model, part: Any) -> np.ndarray:
        """False for the values that the model derives from others."""
        given = np.random.default_rng(0).uniform(1, 2, part.values[:, self._points].shape)
        part.values[:, self._points] = given
        model.complete(part)
        return np.asarray(part.values[:, self._points] == given)


class LinearStep:
    """Maps a small disturbance to what some cycles of steps make of it."""

    def __init__(self, unknowns: Linearisation, dt: float) -> None:
        self.unknowns, self.dt, self._model = unknowns, dt, unknowns.build()
        self._stepper = started(self._model, unknowns.time, dt, unknowns.base)
        self._snapshot = self._stepper.snapshot()
        self._undisturbed: dict[int, np.ndarray] = {}

    def __call__(self, disturbance: np.ndarray, cycles: int = 1) -> np.ndarray:
        """A central difference, unless the step is linear and one side will do."""
        if not self.unknowns.linear and self.unknowns.cycle > 1:
            return self._step_by_step(disturbance, cycles)
        if not self.unknowns.linear:
            return (self._after(disturbance, cycles) - self._after(-disturbance, cycles)) / 2
        if cycles not in self._undisturbed:
            self._undisturbed[cycles] = self._after(0 * disturbance, cycles)
        return self._after(disturbance, cycles) - self._undisturbed[cycles]

    def _after(self, disturbance: np.ndarray, cycles: int) -> np.ndarray:
        self._stepper.restore(self._snapshot)
        self.unknowns.write(self._model, self._stepper, disturbance)
        for _ in range(cycles * self.unknowns.cycle):
            self._stepper.step(self.dt)
        return self.unknowns.read(self._stepper)

    def _step_by_step(self, disturbance: np.ndarray, cycles: int) -> np.ndarray:
        """Each step takes its own central difference.

        Upwinding has a kink at rest, so a difference across several steps would not be linear.
        """
        stepper, path = self._stepper, self._path
        stepper.restore(self._snapshot)
        self.unknowns.write(self._model, stepper, disturbance)
        gap = [new - base for new, base in zip(stepper.arrays(), path[0][1], strict=True)]
        for snapshot, bases in path * cycles:
            ends = []
            for sign in (1, -1):
                stepper.restore(snapshot)
                for array, base, change in zip(stepper.arrays(), bases, gap, strict=True):
                    np.add(base, sign * change, out=array)
                stepper.step(self.dt)
                ends.append([array.copy() for array in stepper.arrays()])
            gap = [(plus - minus) / 2 for plus, minus in zip(*ends, strict=True)]
        for array, change in zip(stepper.arrays(), gap, strict=True):
            np.copyto(array, change)
        return self.unknowns.read(stepper)

    @cached_property
    def _path(self) -> list[tuple[dict[str, Any], list[np.ndarray]]]:
        """The undisturbed snapshot and arrays before each step of a cycle."""
        stepper, path = self._stepper, []
        stepper.restore(self._snapshot)
        self.unknowns.write(self._model, stepper, np.zeros(self.unknowns.free.shape))
        for _ in range(self.unknowns.cycle):
            path.append((stepper.snapshot(), [array.copy() for array in stepper.arrays()]))
            stepper.step(self.dt)
        return path


def started(model: Model, time: Time, dt: float, base: Sequence[np.ndarray] = ()) -> Stepper:
    """A stepper that is past its start. With a `base`, each cycle begins from those arrays."""
    stepper = make_stepper(model.equations, model.start(), time)
    for number in range(in_whole_cycles(STARTING_STEPS, model)):
        if number % model.cycle == 0:
            for array, values in zip(stepper.arrays(), base, strict=False):
                np.copyto(array, values)
        stepper.step(dt)
    return stepper


def in_whole_cycles(steps: int, model: Model) -> int:
    """So many steps, and as many more as complete the last cycle."""
    return model.cycle * math.ceil(steps / model.cycle)


def _parts(stepper: Stepper) -> list[Any]:
    return [*stepper.levels(), *stepper.history, *stepper.equations.memory]


def _joined(parts: list[np.ndarray]) -> np.ndarray:
    """From several [row, y, x, n] to one [variable, y, x]."""
    every = np.concatenate(parts)
    return np.moveaxis(every, -1, 1).reshape(-1, *every.shape[1:3])
