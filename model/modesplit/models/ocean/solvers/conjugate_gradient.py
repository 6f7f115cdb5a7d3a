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
    """Solve matrix × solution = right.

    The first guess is zero, so that a restarted run does not need the previous solution.

    Parameters
    ----------
    settings : FreeSurface
        The relative tolerance, and the limit on iterations.
    purpose : Purpose
        How the solve is counted, and how it is named if it fails.
    matrix, preconditioner
        A symmetric positive definite operator, and an approximation of its inverse.
    right : numpy.ndarray
        The right-hand side.

    Returns
    -------
    numpy.ndarray
        The solution. If the tolerance is not reached, `ConvergenceError` is raised.
    """
    if not np.isfinite(right @ right):  # The run has blown up, which its next check reports.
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
