"""The eigenvalues of the step on the run's own grid, with its walls and its bottom."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigs

from modesplit.analysis.linear_step import Linearisation, LinearStep
from modesplit.interface.equilibrium import Equilibrium
from modesplit.settings import Settings

_Map = Callable[[np.ndarray], np.ndarray]

_DENSE_UP_TO = 500
# Several steps at once set the growing modes further apart, for the same work on the basis.
_STEPS, _MOST_STEPS = 5, 60
_WANTED, _BASIS, _RESTARTS = 2, 30, 20
_SOUGHT_RESIDUAL, _FOLLOWED_RESIDUAL = 1e-6, 2e-4
# A larger residual will do if it is this small beside the growth.
_SHARE_OF_GROWTH = 0.05
_NEW_GROWTH = 2e-5


class _OverflowError(ArithmeticError):
    """The step is so unstable that it gave no number."""


class WholeGrid:
    """Finds all eigenvalues of a small grid, and the leading ones of a larger.

    Among thousands of neutral modes, Arnoldi's method isolates only those that grow clearly. So
    each one that it finds is followed to other steps, at which its shape is nearly the same.
    """

    def __init__(self, equilibrium: Equilibrium, settings: Settings) -> None:
        build = partial(equilibrium.whole, settings)
        self._unknowns = Linearisation(equilibrium, build, settings.time)
        self.size = int(self._unknowns.free.sum())
        self._noise = np.random.default_rng(0).normal(size=self.size)
        self._followed: list[tuple[float, np.ndarray]] = []

    def eigenvalues(self, dt: float) -> np.ndarray:
        """All of them, over one cycle of steps. The work grows as the cube of `size`."""
        columns = map(partial(self._apply, self._unknowns.at(dt), 1), np.eye(self.size))
        return np.linalg.eigvals(np.array([*columns]))

    def growth(self, dt: float, seek: bool = True) -> float:
        """The largest |A| − 1 that is found. Unless told to seek, it follows only known modes."""
        per_step = 1 / self._unknowns.cycle
        try:
            if self.size <= _DENSE_UP_TO:
                return float(np.abs(self.eigenvalues(dt)).max()) ** per_step - 1
            step, largest = self._unknowns.at(dt), 1.0
            for found_at, shape in self._followed:
                steps = min(math.ceil(_STEPS * max(found_at / dt, 1)), _MOST_STEPS)
                factor = _follow(partial(self._apply, step, steps), shape)
                largest = max(largest, factor ** (1 / steps))
            return max(largest, self._seek(step, largest) if seek else 0.0) ** per_step - 1
        except _OverflowError:
            return math.inf

    def _seek(self, step: LinearStep, known: float) -> float:
        apply = partial(self._apply, step, _STEPS)
        operator = LinearOperator((self.size, self.size), apply, dtype=float)
        try:
            values, vectors = eigs(
                operator,
                _WANTED,
                v0=self._noise,
                ncv=_BASIS,
                maxiter=_RESTARTS,
                tol=_SOUGHT_RESIDUAL,
            )
        except ArpackNoConvergence as partly:
            values, vectors = partly.eigenvalues, partly.eigenvectors
        if not len(values):
            return 0.0
        leader = np.abs(values).argmax()
        if (largest := float(abs(values[leader])) ** (1 / _STEPS)) > known + _NEW_GROWTH:
            del self._followed[1:-1]  # The first is the fastest wave.
            self._followed.append((step.dt, vectors[:, leader].real + vectors[:, leader].imag))
        return largest

    def _apply(self, step: LinearStep, steps: int, vector: np.ndarray) -> np.ndarray:
        free = self._unknowns.free
        disturbance, size = np.zeros(free.shape), np.abs(vector).max() or 1.0
        disturbance[free] = vector.ravel() / size
        if not np.isfinite(result := size * step(disturbance, steps)[free]).all():
            raise _OverflowError
        return result


def _follow(apply: _Map, shape: np.ndarray) -> float:
    """The largest modulus among the eigenvalues that one pass of Arnoldi's method settles."""
    basis, hessenberg = np.zeros((_BASIS + 1, len(shape))), np.zeros((_BASIS + 1, _BASIS))
    basis[0] = shape / np.linalg.norm(shape)
    for count in range(1, _BASIS + 1):
        new = apply(basis[count - 1])
        for _ in range(2):
            hessenberg[:count, count - 1] += (overlaps := basis[:count] @ new)
            new -= overlaps @ basis[:count]
        hessenberg[count, count - 1] = rest = np.linalg.norm(new)
        if rest < _SOUGHT_RESIDUAL:
            break
        basis[count] = new / rest
    values, vectors = np.linalg.eig(hessenberg[:count, :count])
    allowed = np.maximum(_FOLLOWED_RESIDUAL, _SHARE_OF_GROWTH * (np.abs(values) - 1))
    settled = rest * np.abs(vectors[-1]) < allowed
    return float(np.abs(values[settled]).max(initial=1.0))
