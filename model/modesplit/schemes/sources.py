"""Forcing and slow physics: terms that may be evaluated less often than the dynamics."""

from collections.abc import Callable
from typing import Any

import numpy as np


class Sources:
    """`evaluate(state, time, rates)` fills an array whose layout is the equation set's own.

    Steady rates are evaluated once, and need no coupling.
    """

    def __init__(
        self,
        rates: np.ndarray,
        evaluate: Callable[[Any, float, np.ndarray], None],
        steady: bool = False,
    ) -> None:
        self.rates = rates
        self.steady, self._evaluate, self._held = steady, evaluate, False

    def hold(self, state: Any, time: float) -> None:
        """Evaluate now, and keep the rates until the next call."""
        self._evaluate(state, time, self.rates)
        self._held = True

    def resume_holding(self) -> None:
        """Keep the rates as they stand, after a restart has filled them."""
        self._held = True

    def at(self, state: Any, time: float) -> np.ndarray:
        """The rates, valid until the next call."""
        if not self._held:
            self._evaluate(state, time, self.rates)
            self._held = self.steady
        return self.rates
