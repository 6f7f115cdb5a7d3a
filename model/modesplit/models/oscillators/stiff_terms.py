"""The two kinds of stiffness: a fast decay and a fast oscillation. States are [1, variables]."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from modesplit.stepping.stiff import StiffTerm, decay_factor


class LinearTerm(StiffTerm):
    """`fastest_rate` is the largest modulus of its eigenvalues."""

    description: str
    dissipative: bool
    fastest_rate: float


class Decay(LinearTerm):
    """L(y) = −λ(y − equilibrium), with one λ for all variables or one each."""

    description, dissipative = "decay rate", True

    def __init__(self, rates: ArrayLike, equilibrium: float = 0.0) -> None:
        self._rates, self._equilibrium = np.asarray(rates, float), equilibrium
        self.fastest_rate = float(self._rates.max())

    def add_rate(self, factor: float, values: np.ndarray, result: np.ndarray) -> None:
        result -= factor * self._rates * (values - self._equilibrium)

    def solve(self, factor: float, values: np.ndarray) -> None:
        self._shrink(values, self._equilibrium, 1 / (1 + factor * self._rates))

    def evolve(self, span: float, values: np.ndarray, homogeneous: bool) -> None:
        towards = 0.0 if homogeneous else self._equilibrium
        self._shrink(values, towards, decay_factor(self._rates, span))

    @staticmethod
    def _shrink(values: np.ndarray, towards: float, factor: np.ndarray) -> None:
        values[:] = towards + factor * (values - towards)


class Spring(LinearTerm):
    """L(y) = y(D + K): D moves positions by velocities, and K is one spring's force.

    With ν the spring's frequency, L³ = −ν²L. So every function of L is a quadratic in L, whose
    coefficients stay accurate however stiff the spring.
    """

    description, dissipative = "fast frequency", False

    def __init__(self, drift: np.ndarray, kick: np.ndarray, frequency: float) -> None:
        self.fastest_rate = frequency
        self._drift, self._kick, self._matrix = drift, kick, drift + kick
        self._verlet = lru_cache(maxsize=8)(self._verlet_matrix)

    def add_rate(self, factor: float, values: np.ndarray, result: np.ndarray) -> None:
        result += factor * (values @ self._matrix)

    def solve(self, factor: float, values: np.ndarray) -> None:
        first = factor / (1 + (factor * self.fastest_rate) ** 2)
        self._add_quadratic(values, first, first * factor)

    def evolve(self, span: float, values: np.ndarray, homogeneous: bool) -> None:
        frequency = self.fastest_rate
        half_chord = math.sin(frequency * span / 2) / frequency
        self._add_quadratic(values, math.sin(frequency * span) / frequency, 2 * half_chord**2)

    def substep(self, span: float, values: np.ndarray, spare: np.ndarray) -> None:
        """Störmer-Verlet: second order, and neutral for ν × span < 2."""
        values[:] = np.dot(values, self._verlet(span), out=spare)

    def _add_quadratic(self, values: np.ndarray, first: float, second: float) -> None:
        rate = values @ self._matrix
        values += first * rate + second * (rate @ self._matrix)

    def _verlet_matrix(self, span: float) -> np.ndarray:
        identity = np.eye(len(self._matrix))
        half_kick = identity + span / 2 * self._kick
        return half_kick @ (identity + span * self._drift) @ half_kick
