"""Preconditioned conjugate gradients, held to the settings' tolerance."""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import linalg

from modesplit.schemes.counted_work import Operation, count_work
from modesplit.settings import FreeSurface


class ConvergenceError(RuntimeError):
    """An iterative solve that did not reach its tolerance."""


class Purpose(NamedTuple):
    """A solve's name, what each iteration counts as, and what else helps if it fails."""

    name: str
    iteration: Operation
    remedy: str


def conjugate_gradient(
    settings: FreeSurface, purpose: Purpose, matrix: Any, preconditioner: Any, right: np.ndarray
) -> np.ndarray:
    """It starts from zero, so that a restart needs no memory of the last solution."""
    if not np.isfinite(right @ right):  # The run has blown up, and will say so.
        return right
    solution, unfinished = linalg.cg(
        matrix,
        right,
        rtol=settings.tolerance,
        maxiter=settings.max_iterations,
        M=preconditioner,
        callback=lambda _: count_work(purpose.iteration),
    )
    if unfinished:
        residual = np.linalg.norm(matrix @ solution - right) / np.linalg.norm(right)
        raise ConvergenceError(
            f"free_surface.max_iterations: the {purpose.name} solve did not converge in "
            f"{settings.max_iterations} iterations (residual {residual:.2g}, tolerance "
            f"{settings.tolerance:g}); raise it, or {purpose.remedy}"
        )
    return solution
