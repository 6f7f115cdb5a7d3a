"""Solving ∇²p = right-hand side in three dimensions, with no flux through any boundary.

A solver works in double precision. It is given the right-hand side, and overwrites it with p.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import fft, fftpack
from scipy.sparse.linalg import LinearOperator

from modesplit.grid.geometry import Cells, Geometry
from modesplit.grid.matrices import anchors, surface_laplacian
from modesplit.kernels import Frozen, Tile, freeze, make_tiling, packs, row, tiled
from modesplit.models.ocean.physics.vertical_mixing import Mixing, VerticalMixing, mixing_rows
from modesplit.models.ocean.solvers.conjugate_gradient import Purpose, conjugate_gradient
from modesplit.schemes.counted_work import count_work
from modesplit.settings import Boundary, FreeSurface

_PURPOSE = Purpose("pressure", "pressure_iteration", "raise free_surface.tolerance")
_SWEPT_POINTS = 1000


def pressure_solver(
    settings: FreeSurface, geometry: Geometry, threads: int
) -> Callable[[np.ndarray], None]:
    """Choose the solver for the non-hydrostatic pressure.

    Parameters
    ----------
    settings : FreeSurface
        The tolerance of an iterative solve, and its limit on iterations.
    geometry : Geometry
        The basin.
    threads : int
        The number of threads that may be used.

    Returns
    -------
    callable
        In a rectangular basin with a flat bottom, a direct solver. Elsewhere, conjugate gradients
        with that direct solver as the preconditioner.
    """
    box = _Box(geometry, threads)
    return box if geometry.is_box else _Iterative(settings, geometry, box, threads)


class _Box:
    """The direct solver. It expands p in Fourier modes along periodic directions, and in cosines
    between walls. Each horizontal mode needs one tridiagonal solve, so the levels may be stretched.

    With the horizontal eigenvalue −K², p − ∂z²p / K² = −right / K² is a step of implicit mixing.
    The horizontal mean has K = 0, which is singular. Its pressure accelerates neither u nor v, so
    it is given the smallest K of the other modes.
    """

    def __init__(self, geometry: Geometry, threads: int) -> None:
        self._mesh = mesh = geometry.mesh
        dx, dy = (mesh.interior(size).mean() for size in mesh.sizes())
        self.area = dx * dy
        directions = (1, mesh.ny, dy, mesh.boundary_y), (2, mesh.nx, dx, mesh.boundary_x)
        self._forward, self._backward, squares = [], [], []
        for axis, cells, size, boundary in directions:
            periodic = boundary is Boundary.PERIODIC
            # This real transform, unlike that of scipy.fft, can work in place.
            forward, backward = (fftpack.rfft, fftpack.irfft) if periodic else (fft.dct, fft.idct)
            if cells > 1:
                self._forward.append(partial(forward, axis=axis, overwrite_x=True))
                self._backward.append(partial(backward, axis=axis, overwrite_x=True))
            waves = (np.arange(cells) + 1) // 2 if periodic else np.arange(cells) / 2
            squares.append((2 * np.sin(np.pi * waves / cells) / size) ** 2)
        squared = np.add.outer(*squares)
        squared[0, 0] = squared[squared > 0].min(initial=(np.pi / geometry.deepest) ** 2)
        self._factor, wavenumber = mesh.zeros(), mesh.zeros() + 1
        mesh.interior(self._factor)[0], mesh.interior(wavenumber)[0] = -1 / squared, squared**0.5
        rows, nothing = mixing_rows(geometry.layers.count), mesh.zeros(0)
        tiling = make_tiling(mesh.first, mesh.last, threads, 0, rows, _SWEPT_POINTS)
        mixing = Mixing(freeze(geometry.box_cells), wavenumber, 1.0, nothing, nothing)
        self._columns = VerticalMixing(tiling, freeze(mixing))

    def __call__(self, field: np.ndarray) -> None:
        count_work("pressure")
        interior = self._mesh.interior(field)
        for transform in self._forward:
            interior[...] = transform(interior)
        field *= self._factor
        self._columns.solve(1.0, field)
        for transform in self._backward:
            interior[...] = transform(interior)


class _Iterative:
    """Conjugate gradients on −V ∇²p = −V × right-hand side, where V is each cell's volume.

    That operator is symmetric. Tying p to zero in one cell of each basin makes it definite.
    """

    def __init__(self, settings: FreeSurface, geometry: Geometry, box: _Box, threads: int) -> None:
        self._settings, self._box, self._mesh = settings, box, geometry.mesh
        mesh, layers, volume = geometry.mesh, geometry.layers, geometry.volume_of("temperature")
        self._cells, self._area = freeze(geometry.tracer_cells), geometry.area
        self._tiling = make_tiling(mesh.first, mesh.last, threads)
        self._given, self._result = mesh.zeros(layers.count), mesh.zeros(layers.count)
        self._volume = geometry.own_points("temperature", volume)
        self._wet = self._volume > 0
        self._per_volume = self._wet / (box.area * np.diff(layers.interfaces)[:, None, None])
        anchored = anchors(surface_laplacian(geometry)).reshape(mesh.ny, mesh.nx)
        self._anchors = anchored * mesh.interior(geometry.depth)[0]
        shape = (self._volume.size,) * 2
        self._operators = [
            LinearOperator(shape, apply, dtype=float) for apply in (self._apply, self._precondition)
        ]

    def __call__(self, field: np.ndarray) -> None:
        interior, (matrix, preconditioner) = self._mesh.interior(field), self._operators
        right = (-self._volume * interior).ravel()
        solution = conjugate_gradient(self._settings, _PURPOSE, matrix, preconditioner, right)
        interior[...] = solution.reshape(interior.shape)

    def _apply(self, vector: np.ndarray) -> np.ndarray:
        mesh, pressure = self._mesh, vector.reshape(self._volume.shape)
        mesh.interior(self._given)[...] = pressure
        mesh.exchange(self._given)
        _set_outflow(self._tiling, self._cells, self._area, self._given, self._result)
        outflow = mesh.interior(self._result) * self._wet
        outflow[0] += self._anchors * pressure[0]
        return outflow.ravel()

    def _precondition(self, vector: np.ndarray) -> np.ndarray:
        interior = self._mesh.interior(self._given)
        np.multiply(vector.reshape(interior.shape), self._per_volume, out=interior)
        self._box(self._given)
        return (interior * self._wet).ravel()


@tiled
def _set_outflow(
    tile: Tile, cells: Frozen[Cells], areas: np.ndarray, pressure: np.ndarray, outflow: np.ndarray
) -> None:
    """Find what the flow −∇p takes out of each wet cell, by the seven-point Laplacian.

    −V ∇²p = Σ over the six faces of (area / distance) × (p − the neighbour's p)
    """
    area, north = row(areas, 0, tile), cells.stride
    for level in range(len(pressure)):
        x, y = row(cells.opening_x, level, tile), row(cells.opening_y, level, tile)
        up, down = row(cells.inverse_gap, level - 1, tile), row(cells.inverse_gap, level, tile)
        above, below = row(pressure, level - 1, tile), row(pressure, level + 1, tile)
        p, result = row(pressure, level, tile), row(outflow, level, tile)
        for i in packs(0, tile.points):
            eastward = x[i] * (p[i] - p[i - 1]) + x[i + 1] * (p[i] - p[i + 1])
            northward = y[i] * (p[i] - p[i - north]) + y[i + north] * (p[i] - p[i + north])
            upward = up[i] * (p[i] - above[i]) + down[i] * (p[i] - below[i])
            result[i] = eastward + northward + area[i] * upward
