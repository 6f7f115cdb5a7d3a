"""The surface-wave operator over a level's cells: as a sparse matrix, and its norm."""

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np

from modesplit.grid.geometry import Geometry
from modesplit.grid.mesh import neighbour
from modesplit.settings import Boundary

if TYPE_CHECKING:
    from scipy import sparse

# A linear operator: the result at each point is Σ coefficient × the value at the point + offset.
Stencil = list[tuple[int, np.ndarray | float]]


def surface_laplacian(geometry: Geometry) -> "sparse.csr_array":
    """div(H grad), exactly as the kernels apply it: the block's rows, and every cell's column."""
    from scipy import sparse  # It is slow to load, and few runs need it.

    mesh = geometry.mesh
    terms = [term for direction in range(2) for term in _second_difference(geometry, direction)]
    rows, (ny, nx) = mesh.interior(np.arange(mesh.size)[None]).ravel(), mesh.block.cells
    origins = np.ravel_multi_index(mesh.indices(), (ny, nx), mode="clip")  # Land has no weight.
    values = np.concatenate([np.ravel(coefficient)[rows] for _, coefficient in terms])
    columns = np.concatenate([origins[rows + offset] for offset, _ in terms])
    places = np.tile(np.arange(len(rows)), len(terms)), columns
    matrix = sparse.csr_array((values, places), (len(rows), ny * nx))
    matrix.eliminate_zeros()
    return matrix


def anchors(laplacian: "sparse.csr_array") -> np.ndarray:
    """1 at the first cell of each separate basin, and on land; elsewhere 0.

    The C grid's operator leaves a constant free in each, which holding that cell at zero fixes.
    """
    from scipy.sparse.csgraph import connected_components

    _, basins = connected_components(laplacian, directed=False)
    anchored = np.zeros(len(basins))
    anchored[np.unique(basins, return_index=True)[1]] = 1.0
    return anchored


def largest_row_sum(geometry: Geometry) -> float:
    """The largest sum of magnitudes along a row of `surface_laplacian`, on any rank."""
    mesh, block = geometry.mesh, geometry.mesh.block
    entries: dict[int, np.ndarray] = defaultdict(lambda: np.zeros((1, mesh.size)))
    for direction, along in enumerate(mesh.offsets):
        cells = block.cells[1 - direction]
        wraps = block.boundaries[1 - direction] is Boundary.PERIODIC
        for offset, coefficient in _second_difference(geometry, direction):
            # Around a narrow periodic domain, several offsets lead to the same cell.
            entries[offset % (cells * along) if wraps else offset] += coefficient
    return mesh.team.largest(mesh.interior(sum(map(np.abs, entries.values()), np.zeros((1, 1)))))


def _second_difference(geometry: Geometry, direction: int) -> Stencil:
    """δ(face area × the gradient, averaged to the face) / area, along one direction."""
    column = geometry.column_components[direction]
    along, to_face = column.along, column.to_face
    gradient = _after([(0, column.lower), (to_face, column.upper)], [(0, 1.0), (-along, -1.0)])
    flux = _after([(0, column.face_area / 2), (-to_face, column.face_area / 2)], gradient)
    return _after([(along, 1 / geometry.area), (0, -1 / geometry.area)], flux)


def _after(outer: Stencil, inner: Stencil) -> Stencil:
    """One operator applied to the result of another."""
    total: dict[int, np.ndarray | float] = defaultdict(float)
    for offset, coefficient in outer:
        for further, factor in inner:
            moved = neighbour(factor, offset) if isinstance(factor, np.ndarray) else factor
            total[offset + further] = total[offset + further] + coefficient * moved
    return list(total.items())
