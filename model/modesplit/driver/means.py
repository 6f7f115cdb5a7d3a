"""Time means by the trapezoidal rule."""

from collections.abc import Callable

import numpy as np

from modesplit.interface.problem import Fields


class Means:
    """Integrates the fields that `read` copies, step by step."""

    def __init__(self, read: Callable[[], Fields]) -> None:
        self._read, self._span = read, 0.0
        self.refresh()
        self._totals = {name: np.zeros_like(values) for name, values in self._before.items()}

    def refresh(self) -> None:
        """Take the fields as they are now for the start of the next step."""
        self._before = {name: np.asarray(values, float) for name, values in self._read().items()}

    def add_step(self, dt: float) -> None:
        """Count the step that has just ended."""
        before = self._before
        self.refresh()
        for name, values in before.items():
            np.add(values, self._before[name], out=values)
            self._totals[name] += np.multiply(values, dt / 2, out=values)
        self._span += dt

    def close(self) -> Fields:
        """The means since the last call."""
        means = {name: total / self._span for name, total in self._totals.items()}
        for total in self._totals.values():
            total[...] = 0
        self._span = 0.0
        return means

    def snapshot(self) -> tuple[float, Fields]:
        """All that `restore` needs: the span so far, and the integrals over it."""
        return self._span, self._totals

    def restore(self, span: float, totals: Fields) -> None:
        """Go on from a snapshot, once the state has been restored."""
        self._span, self._totals = span, {name: np.array(total) for name, total in totals.items()}
        self.refresh()
