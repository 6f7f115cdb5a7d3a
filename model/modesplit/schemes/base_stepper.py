"""What all steppers share."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

import numpy as np

from modesplit.schemes.choices import Choices
from modesplit.schemes.equations import Equations, Tendency
from modesplit.schemes.levels import TimeLevel


class Stepper(ABC):
    """Advances `state`.

    All that it remembers between steps is in `past` and `history`, newest first, and in `steps`,
    the lengths of its last steps, of which a fresh start has none. The equations may add a `memory`
    of their own.
    """

    def __init__(self, equations: Equations, start: TimeLevel, time: Choices) -> None:
        self.equations, self.time = equations, time
        self.state: Any = start  # A level of the equation set's own kind.
        self.past: list[TimeLevel] = []
        self.history: list[Tendency] = []
        self.steps: list[float] = []

    @abstractmethod
    def step(self, dt: float) -> None:
        """Advance `state` by dt."""

    def levels(self) -> list[Any]:
        """The time levels that later steps will read, newest first."""
        return [self.state, *self.past[: len(self.steps)]]

    def arrays(self) -> list[np.ndarray]:
        """The live rows that a restart must fill again."""
        return [part.values for part in self._remembered()]

    def snapshot(self) -> dict[str, Any]:
        """With `arrays`, everything that `restore` needs to go on bit for bit."""
        return {"times": [part.time for part in self._remembered()], "steps": list(self.steps)}

    def restore(self, snapshot: Mapping[str, Any]) -> None:
        """Go on from a snapshot of a stepper with the same settings."""
        self.steps = list(snapshot["steps"])
        for part, time in zip(self._remembered(), snapshot["times"], strict=True):
            part.time = time

    def _remembered(self) -> list[Any]:
        return [self.state, *self.past, *self.history, *self.equations.memory]
