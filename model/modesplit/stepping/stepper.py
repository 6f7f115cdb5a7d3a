"""What all steppers share."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

import numpy as np

from modesplit.settings import Time
from modesplit.stepping.equations import Equations, Tendency
from modesplit.stepping.state import State


class Stepper(ABC):
    """Advances `state`.

    All that it remembers between steps is in `past` and `history`, newest first, and in `steps`,
    the lengths of its last steps, of which a fresh start has none.
    """

    def __init__(self, equations: Equations, start: State, time: Time) -> None:
        self.equations, self.time, self.state = equations, time, start
        self.past: list[State] = []
        self.history: list[Tendency] = []
        self.steps: list[float] = []

    @abstractmethod
    def step(self, dt: float) -> None:
        """Advance `state` by dt."""

    def levels(self) -> list[State]:
        """The time levels that later steps will read, newest first."""
        return [self.state, *self.past[: len(self.steps)]]

    def snapshot(self) -> dict[str, np.ndarray]:
        """Everything that `restore` needs to go on bit for bit."""
        parts = self._remembered()
        arrays = {f"values_{number}": part.values for number, part in enumerate(parts)}
        times = np.array([part.time for part in parts])
        return {**arrays, "times": times, "steps": np.array(self.steps)}

    def restore(self, snapshot: Mapping[str, np.ndarray]) -> None:
        """Go on from a snapshot of a stepper with the same settings."""
        self.steps = [float(step) for step in snapshot["steps"]]
        for number, part in enumerate(self._remembered()):
            part.values[...] = snapshot[f"values_{number}"]
            part.time = float(snapshot["times"][number])

    def _remembered(self) -> list[Any]:
        return [self.state, *self.past, *self.history]
