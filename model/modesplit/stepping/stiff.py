"""The treatments of a stiff linear term L, for any field that has one."""

from abc import ABC, abstractmethod

import numpy as np

from modesplit.schemes.counted_work import count_work
from modesplit.settings import Time
from modesplit.stepping.clock import count_steps

_LARGEST_EXPONENT = 30.0


def decay_factor(rates: np.ndarray, span: float) -> np.ndarray:
    """exp(−rate × span), kept finite for the negative span of RK3's second stage.

    What is cut off belongs to a tendency that has already decayed by the cap's square.
    """
    return np.exp(np.minimum(-rates * span, _LARGEST_EXPONENT))


class StiffTerm(ABC):
    """L, which may include a constant. It acts on the part `window` of the arrays it is given."""

    window: slice = slice(None)

    @abstractmethod
    def add_rate(self, factor: float, values: np.ndarray, result: np.ndarray) -> None:
        """result += factor × L(values), for two different arrays."""

    @abstractmethod
    def solve(self, factor: float, values: np.ndarray) -> None:
        """Replace the values by the y for which y − factor × L(y) equals them."""

    def evolve(self, span: float, values: np.ndarray, homogeneous: bool) -> None:
        """Integrate dy/dt = L(y) exactly, less L's constant if `homogeneous`. Spans may be < 0."""
        raise NotImplementedError

    def substep(self, span: float, values: np.ndarray, spare: np.ndarray) -> None:
        """A short explicit step of dy/dt = L(y): forward Euler, unless overridden."""
        spare[:, self.window] = values[:, self.window]
        self.add_rate(span, spare, values)


class StiffTreatment:
    """Completes a move whose other terms have been applied.

    An explicit term belongs in the tendency instead, and an integrating factor in the weights.
    """

    def __init__(self, time: Time, shape: tuple[int, ...], precision: str = "float64") -> None:
        self.method, self._substeps = time.stiff, time.stiff_substeps
        if self.method == "substeps":
            self._half_gain, self._spare = np.zeros((2, *shape), precision)

    def complete(
        self, term: StiffTerm, start: np.ndarray, span: float, dt: float, result: np.ndarray
    ) -> None:
        """`result` holds start + span × the other terms."""
        if self.method == "backward_euler":
            term.solve(span, result)
        elif self.method == "crank_nicolson":
            count_work("stiff")
            term.add_rate(span / 2, start, result)
            term.solve(span / 2, result)
        elif self.method == "substeps":
            count = count_steps(span, dt / self._substeps)
            count_work("stiff", count)
            own, half_gain = result[:, term.window], self._half_gain[:, term.window]
            np.subtract(own, start[:, term.window], out=half_gain)
            half_gain /= 2 * count
            own[:] = start[:, term.window]
            for _ in range(count):
                own += half_gain
                term.substep(span / count, result, self._spare)
                own += half_gain
