"""A small system, linearised."""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from modesplit.adjoint.plain import LinearRate, PlainLinearised
from modesplit.models.oscillators.system import System
from modesplit.settings import Time
from modesplit.stepping.stiff import StiffTerm

# F(y + ihd) = F(y) + ihF′(y)d, but for h², with no difference to lose digits in (Squire and Trapp
# 1998).
_IMAGINARY_STEP = 2.0**-200


class OscillatorLinearised(PlainLinearised):
    """Matrices act on a state from the right."""

    def __init__(self, system: System, time: Time) -> None:
        self._system, count, term = system, len(system.names), system.stiff_term()
        self._nudges = 1j * _IMAGINARY_STEP * np.eye(count)
        terms = [_Matrices(term, count, flipped) if term else None for flipped in (False, True)]
        self._centred = np.zeros((count, count))
        if terms[0] and term and not term.dissipative and time.stiff == "explicit":
            terms[0].add_rate(1.0, np.eye(count), self._centred)
            terms = [None, None]
        super().__init__(time, count, *terms)

    def rate(self, centre: np.ndarray, transposed: bool) -> LinearRate:
        rates = [self._system.rate(nudged) for nudged in (centre + self._nudges).tolist()]
        jacobian = np.array(rates).imag / _IMAGINARY_STEP + self._centred
        return partial(_send_back if transposed else _set_rate, jacobian)

    def places(self, name: str) -> np.ndarray:
        return np.array(self._system.names.index(name))


def _set_rate(jacobian: np.ndarray, centre: np.ndarray, _: np.ndarray, rate: np.ndarray) -> None:
    np.dot(centre, jacobian, out=rate)


def _send_back(jacobian: np.ndarray, centre: np.ndarray, _: np.ndarray, rate: np.ndarray) -> None:
    centre += np.dot(rate, jacobian.T)


class _Matrices(StiffTerm):
    """Each of a stiff term's operations, as the matrix of its linear part or the transpose."""

    def __init__(self, term: StiffTerm, count: int, transposed: bool) -> None:
        def rate(_factor: float, values: np.ndarray) -> None:
            own, values[:] = values.copy(), 0.0
            term.add_rate(1.0, own, values)

        operations: dict[str, Callable[[float, np.ndarray], None]] = {
            "rate": rate,
            "solve": term.solve,
            "evolve": partial(term.evolve, homogeneous=True),
            "substep": lambda span, values: term.substep(span, values, np.zeros_like(values)),
        }

        @lru_cache(maxsize=64)
        def matrix(name: str, number: float) -> np.ndarray:
            # Large unit vectors, so that taking off the constant costs no digits.
            values = np.eye(count + 1, count) / _IMAGINARY_STEP
            operations[name](number, values)
            linear = (values[:-1] - values[-1]) * _IMAGINARY_STEP
            return linear.T if transposed else linear

        self._matrix = matrix

    def add_rate(self, factor: float, values: np.ndarray, result: np.ndarray) -> None:
        result += factor * np.dot(values, self._matrix("rate", 0.0))

    def solve(self, factor: float, values: np.ndarray) -> None:
        values[:] = np.dot(values, self._matrix("solve", factor))

    def evolve(self, span: float, values: np.ndarray, homogeneous: bool) -> None:
        values[:] = np.dot(values, self._matrix("evolve", span))

    def substep(self, span: float, values: np.ndarray, spare: np.ndarray) -> None:
        values[:] = np.dot(values, self._matrix("substep", span))
