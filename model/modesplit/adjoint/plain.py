"""The linearised move of any equation set of the form dy/dt = F(y, t) + L(y) + sources."""

from abc import abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from modesplit.adjoint.calculus.plane import Plane
from modesplit.adjoint.linearised import Linearised
from modesplit.adjoint.parts import Entry, TapedMove
from modesplit.settings import Time
from modesplit.stepping.clock import count_steps
from modesplit.stepping.stiff import StiffTerm, StiffTreatment

# Acts on the duals of the centre, of the lagged level and of the rate.
LinearRate = Callable[[np.ndarray, np.ndarray, np.ndarray], None]


class PlainLinearised(Linearised):
    """Follows `PlainEquations`. `stiff` is L without its constant, and `reverse` its transpose."""

    def __init__(
        self, time: Time, points: int, stiff: StiffTerm | None, reverse: StiffTerm | None
    ) -> None:
        self.plane, self._stiff, self._reverse = Plane(points), stiff, reverse
        self._treatment, self._substeps = StiffTreatment(time, (1, points)), time.stiff_substeps
        self._method = time.stiff if stiff else None
        self._spare, self._gain = np.zeros((2, 1, points))

    @abstractmethod
    def rate(self, centre: np.ndarray, transposed: bool) -> LinearRate:
        """F linearised about the centre's values. It sets the rate's change, or else adds the
        rate's sensitivity to the two levels'."""

    def move(self, move: TapedMove, transposed: bool) -> Entry:
        # A later move sets the times anew.
        ages = [move.result.time - tendency.time for _, tendency in move.terms]
        act = self._adjoint if transposed else self._tangent
        return partial(act, move, self.rate(move.centre.values, transposed), ages)

    def _tangent(self, move: TapedMove, set_rate: LinearRate, ages: list[float]) -> None:
        result, rate = move.result.dual, move.tendency.dual
        stiff: Any = self._stiff
        set_rate(move.centre.dual, move.lagged.dual, rate)
        if self._method == "explicit":
            stiff.add_rate(1.0, move.lagged.dual, rate)
        np.copyto(result, self._carried(stiff, 1.0, move.start.dual, move.span))
        for (weight, tendency), age in zip(move.terms, ages, strict=True):
            result += self._carried(stiff, weight * move.span, tendency.dual, age)
        if stiff:
            self._treatment.complete(stiff, move.start.dual, move.span, move.dt, result)
        self.complete(result)

    def _adjoint(self, move: TapedMove, send_rate_back: LinearRate, ages: list[float]) -> None:
        result, rate, start = move.result.dual, move.tendency.dual, move.start.dual
        stiff: Any = self._reverse
        if self._method == "backward_euler":
            stiff.solve(move.span, result)
        elif self._method == "crank_nicolson":
            stiff.solve(move.span / 2, result)
            stiff.add_rate(move.span / 2, result, start)
        elif self._method == "substeps":
            self._undo_substeps(stiff, move)
        for (weight, tendency), age in zip(move.terms, ages, strict=True):
            tendency.dual += self._carried(stiff, weight * move.span, result, age)
        start += self._carried(stiff, 1.0, result, move.span)
        if self._method == "explicit":
            stiff.add_rate(1.0, rate, move.lagged.dual)
        send_rate_back(move.centre.dual, move.lagged.dual, rate)
        result.fill(0.0)
        rate.fill(0.0)

    def _carried(self, stiff: Any, factor: float, values: np.ndarray, span: float) -> np.ndarray:
        """factor × the values, as an integrating factor leaves them after a span."""
        exact = self._method == "integrating_factor"
        if factor == 1 and not exact:
            return values
        np.multiply(values, factor, out=self._spare)
        if exact:
            stiff.evolve(span, self._spare, homogeneous=True)
        return self._spare

    def _undo_substeps(self, stiff: StiffTerm, move: TapedMove) -> None:
        """The substeps ran from the start, with half of their share of the gain on either side."""
        count = count_steps(move.span, move.dt / self._substeps)
        result, gain = move.result.dual, self._gain
        gain.fill(0.0)
        for _ in range(count):
            gain += result
            stiff.substep(move.span / count, result, self._spare)
            gain += result
        gain /= 2 * count
        move.start.dual += result - gain
        np.copyto(result, gain)
