"""The cost of a start, and its gradient.

J = ½ |control|² + ½ Σ ((the run's counterpart − observation) / its error)²
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from modesplit.adjoint.window import Visit, Window
from modesplit.assimilation.covariance import Covariance
from modesplit.assimilation.observations import Observations
from modesplit.assimilation.sampling import Sampling


class Evaluation(NamedTuple):
    """`departures` are the observations less their counterparts, and `sensitivity` is the gradient
    of the observations' term by the start's fields."""

    control: np.ndarray
    cost: float
    gradient: np.ndarray
    departures: np.ndarray
    sensitivity: dict[str, np.ndarray]

    @property
    def is_finite(self) -> bool:
        return bool(np.isfinite(self.cost + self.gradient @ self.gradient))


class CostFunction:
    """`between_steps` is called all along, and may raise to stop the work."""

    def __init__(
        self,
        window: Window,
        covariance: Covariance,
        observations: Observations,
        sampling: Sampling,
        between_steps: Callable[[], None] = lambda: None,
    ) -> None:
        self._window, self._covariance, self._sampling = window, covariance, sampling
        self._observations, self._between_steps = observations, between_steps

    def __call__(self, control: np.ndarray, watch: Visit | None = None) -> Evaluation:
        """`watch` sees the sensitivity to each level, the last first."""
        counterparts, errors = np.zeros(self._sampling.count), self._observations.error
        gather = partial(self._sampling.gather, counterparts)
        self._window.forward(self._covariance.increments(control), self._patiently(gather))
        departures = self._observations.value - counterparts
        scatter = partial(self._sampling.scatter, -departures / errors**2)
        sensitivity = self._window.adjoint(self._patiently(scatter, watch))
        cost = (control @ control + np.sum(np.square(departures / errors))) / 2
        gradient = control + self._covariance.transposed(sensitivity)
        return Evaluation(control.copy(), float(cost), gradient, departures, sensitivity)

    def _patiently(self, first: Visit, second: Visit | None = None) -> Visit:
        def visit(level: int, values: np.ndarray) -> None:
            self._between_steps()
            first(level, values)
            if second:
                second(level, values)

        return visit
