"""Solving (1 − c div H grad) η = right-hand side, on the interior points."""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from scipy import fft, sparse
from scipy.sparse import linalg

from modesplit.grid.geometry import Geometry
from modesplit.grid.matrices import surface_laplacian
from modesplit.settings import FreeSurface
from modesplit.work import count_work

# A sparse factorisation of more columns than this takes over a gigabyte.
_LARGEST_FACTORISATION = 500_000
# One for each different span of a step, and for the starting steps.
_FACTORISATIONS_KEPT = 6

Solver = Callable[[float, np.ndarray], np.ndarray]


class ConvergenceError(RuntimeError):
    """An iterative solve that did not reach its tolerance."""


def helmholtz_solver(settings: FreeSurface, geometry: Geometry, steps_vary: bool) -> Solver:
    """A function of c and of the right-hand side [j, i]."""
    mesh = geometry.mesh
    points = mesh.interior(np.arange(mesh.size)[None]).ravel()
    laplacian = surface_laplacian(geometry)
    if settings.solver == "auto":
        transforms = _Transforms(laplacian, (mesh.ny, mesh.nx), (mesh.periodic_y, mesh.periodic_x))
        if transforms.fit:
            return transforms
    one_matrix_serves = not steps_vary and len(points) <= _LARGEST_FACTORISATION
    if settings.solver == "factorisation" or (settings.solver == "auto" and one_matrix_serves):
        return _factorising(laplacian)
    return partial(_conjugate_gradient, settings, laplacian, geometry.area[0, points])


class _Transforms:
    """Fourier modes along periodic directions and cosines between walls.

    They `fit` if they diagonalise the operator, as on a flat C grid or a flat periodic A grid.
    """

    def __init__(
        self, laplacian: sparse.csr_array, shape: tuple[int, int], periodic: tuple[bool, bool]
    ) -> None:
        self._waves = [axis for axis in range(2) if periodic[axis]]
        self._cosines = [axis for axis in range(2) if not periodic[axis]]
        self._lengths = [shape[axis] for axis in self._waves]
        every_mode = self._backward(np.ones_like(self._forward(np.zeros(shape))))
        self._eigenvalues = self._forward((laplacian @ every_mode.ravel()).reshape(shape)).real
        probe = np.random.default_rng(0).standard_normal(shape)
        wanted = laplacian @ probe.ravel()
        miss = self._backward(self._eigenvalues * self._forward(probe)).ravel() - wanted
        self.fit = bool(np.abs(miss).max() <= 1e-11 * np.abs(wanted).max())

    def __call__(self, factor: float, right: np.ndarray) -> np.ndarray:
        count_work("transform")
        return self._backward(self._forward(right) / (1 - factor * self._eigenvalues))

    def _forward(self, values: np.ndarray) -> np.ndarray:
        values = fft.dctn(values, axes=self._cosines) if self._cosines else values
        return fft.rfftn(values, axes=self._waves) if self._waves else values

    def _backward(self, modes: np.ndarray) -> np.ndarray:
        modes = fft.irfftn(modes, self._lengths, self._waves) if self._waves else modes
        return fft.idctn(modes, axes=self._cosines) if self._cosines else modes


def _factorising(laplacian: sparse.csr_array) -> Solver:
    @lru_cache(maxsize=_FACTORISATIONS_KEPT)
    def factorised(factor: float) -> linalg.SuperLU:
        matrix = sparse.eye_array(laplacian.shape[0]) - factor * laplacian
        return linalg.splu(sparse.csc_array(matrix), permc_spec="MMD_AT_PLUS_A")

    def solve(factor: float, right: np.ndarray) -> np.ndarray:
        count_work("solve")
        return factorised(factor).solve(right.ravel()).reshape(right.shape)

    return solve


def _conjugate_gradient(
    settings: FreeSurface,
    laplacian: sparse.csr_array,
    area: np.ndarray,
    factor: float,
    right: np.ndarray,
) -> np.ndarray:
    """Weighted by area the matrix is symmetric. Its diagonal is the preconditioner."""
    if not np.isfinite(right).all():  # The run has blown up, and will say so.
        return right
    matrix = sparse.diags_array(area) @ (sparse.eye_array(len(area)) - factor * laplacian)
    weighted, inverse = area * right.ravel(), sparse.diags_array(1 / matrix.diagonal())
    solution, unfinished = linalg.cg(
        matrix,
        weighted,
        rtol=settings.tolerance,
        maxiter=settings.max_iterations,
        M=inverse,
        callback=lambda _: count_work("iteration"),
    )
    if unfinished:
        residual = np.linalg.norm(matrix @ solution - weighted) / np.linalg.norm(weighted)
        raise ConvergenceError(
            f"free_surface.max_iterations: the Helmholtz solve did not converge in "
            f"{settings.max_iterations} iterations (residual {residual:.2g}, tolerance "
            f"{settings.tolerance:g}); raise it, or set free_surface.solver to factorisation"
        )
    return solution.reshape(right.shape)
