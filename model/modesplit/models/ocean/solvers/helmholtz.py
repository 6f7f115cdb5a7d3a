"""Solving (1 − c div H grad) η = right-hand side, on the interior points."""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from scipy import fft, sparse
from scipy.sparse import linalg

from modesplit.grid.geometry import Geometry
from modesplit.grid.matrices import anchors, surface_laplacian
from modesplit.models.ocean.solvers.conjugate_gradient import Purpose, conjugate_gradient
from modesplit.schemes.counted_work import count_work
from modesplit.settings import Boundary, FreeSurface

# A sparse factorisation of more columns than this takes over a gigabyte.
_LARGEST_FACTORISATION = 500_000
# Each span within a step needs a factorisation of its own, and so do the starting steps.
FACTORISATIONS_KEPT = 6
_PURPOSE = Purpose("Helmholtz", "iteration", "set free_surface.solver to factorisation")

Solver = Callable[[float, np.ndarray], np.ndarray]


def helmholtz_solver(settings: FreeSurface, geometry: Geometry, steps_vary: bool) -> Solver:
    """Choose the solver for the semi-implicit free surface.

    Parameters
    ----------
    settings : FreeSurface
        They name the solver, or leave the choice open.
    geometry : Geometry
        The basin.
    steps_vary : bool
        Whether c changes from step to step, so that a factorisation could not be used again.

    Returns
    -------
    callable
        It takes c and the right-hand side as an array [j, i], and returns η.
    """
    return _solver(settings, geometry, surface_laplacian(geometry), steps_vary, anchored=False)


def poisson_solver(settings: FreeSurface, geometry: Geometry) -> Callable[[np.ndarray], np.ndarray]:
    """Solves div H grad p = right-hand side, which must add up to zero over each basin."""
    laplacian = surface_laplacian(geometry)
    solve = _solver(settings, geometry, laplacian, steps_vary=False, anchored=True)
    factor = 1 / (np.abs(laplacian.diagonal()).max() or 1.0)  # The scale of the anchors, 1.
    return lambda right: solve(factor, -factor * right)


def _solver(
    settings: FreeSurface,
    geometry: Geometry,
    laplacian: sparse.csr_array,
    steps_vary: bool,
    anchored: bool,
) -> Solver:
    """If `anchored`, the identity term is kept for only one cell or mode in each basin.

    That turns the Helmholtz equation into a Poisson equation whose free constant is fixed.
    """
    mesh = geometry.mesh
    if settings.solver == "auto":
        transforms = _Transforms(laplacian, (mesh.ny, mesh.nx), mesh.block.boundaries, anchored)
        if transforms.fit:
            return transforms
    return sparse_solver(settings, geometry, laplacian, steps_vary, True, anchored)


def sparse_solver(
    settings: FreeSurface,
    geometry: Geometry,
    laplacian: sparse.csr_array,
    steps_vary: bool,
    symmetric: bool,
    anchored: bool = False,
) -> Solver:
    """A factorisation, or conjugate gradients if the matrix is `symmetric` and they are better."""
    area = geometry.mesh.interior(geometry.area).ravel()
    diagonal = sparse.diags_array(anchors(laplacian) if anchored else np.ones(len(area)))
    one_matrix_serves = not symmetric or (not steps_vary and len(area) <= _LARGEST_FACTORISATION)
    if settings.solver == "factorisation" or (settings.solver == "auto" and one_matrix_serves):
        return _factorising(laplacian, diagonal)
    return partial(_conjugate_gradient, settings, laplacian, diagonal, area)


class _Transforms:
    """Fourier modes along periodic directions and cosines between walls.

    They `fit` if they diagonalise the operator, as on a flat C grid or a flat periodic A grid.
    """

    def __init__(
        self,
        laplacian: sparse.csr_array,
        shape: tuple[int, int],
        boundaries: tuple[Boundary, Boundary],
        anchored: bool,
    ) -> None:
        self._waves = [axis for axis in range(2) if boundaries[axis] is Boundary.PERIODIC]
        self._cosines = [axis for axis in range(2) if boundaries[axis] is Boundary.WALL]
        self._lengths = [shape[axis] for axis in self._waves]
        every_mode = self._backward(np.ones_like(self._forward(np.zeros(shape))))
        self._eigenvalues = self._forward((laplacian @ every_mode.ravel()).reshape(shape)).real
        probe = np.random.default_rng(0).standard_normal(shape)
        wanted = laplacian @ probe.ravel()
        miss = self._backward(self._eigenvalues * self._forward(probe)).ravel() - wanted
        self.fit = bool(np.abs(miss).max() <= 1e-11 * np.abs(wanted).max())
        # The modes in the null space, such as the mean, keep the identity term.
        sizes = np.abs(self._eigenvalues)
        self._diagonal = 1.0 * (sizes <= 1e-13 * sizes.max()) if anchored else 1.0

    def __call__(self, factor: float, right: np.ndarray) -> np.ndarray:
        count_work("transform")
        return self._backward(self._forward(right) / (self._diagonal - factor * self._eigenvalues))

    def _forward(self, values: np.ndarray) -> np.ndarray:
        values = fft.dctn(values, axes=self._cosines) if self._cosines else values
        return fft.rfftn(values, axes=self._waves) if self._waves else values

    def _backward(self, modes: np.ndarray) -> np.ndarray:
        modes = fft.irfftn(modes, self._lengths, self._waves) if self._waves else modes
        return fft.idctn(modes, axes=self._cosines) if self._cosines else modes


def _factorising(laplacian: sparse.csr_array, diagonal: sparse.dia_array) -> Solver:
    @lru_cache(maxsize=FACTORISATIONS_KEPT)
    def factorised(factor: float) -> linalg.SuperLU:
        matrix = diagonal - factor * laplacian
        return linalg.splu(sparse.csc_array(matrix), permc_spec="MMD_AT_PLUS_A")

    def solve(factor: float, right: np.ndarray) -> np.ndarray:
        count_work("solve")
        return factorised(factor).solve(right.ravel()).reshape(right.shape)

    return solve


def _conjugate_gradient(
    settings: FreeSurface,
    laplacian: sparse.csr_array,
    diagonal: sparse.dia_array,
    area: np.ndarray,
    factor: float,
    right: np.ndarray,
) -> np.ndarray:
    """Conjugate gradients with Jacobi's preconditioner. Weighting by area makes it symmetric."""
    matrix = sparse.diags_array(area) @ (diagonal - factor * laplacian)
    weighted, inverse = area * right.ravel(), sparse.diags_array(1 / matrix.diagonal())
    return conjugate_gradient(settings, _PURPOSE, matrix, inverse, weighted).reshape(right.shape)
