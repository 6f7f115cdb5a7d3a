"""The surface-wave operator as a sparse matrix over a level's cells."""

from collections import defaultdict

import numpy as np
from scipy import sparse

from modesplit.grid.geometry import Geometry
from modesplit.grid.mesh import neighbour

# A linear operator: the result at each point is Σ coefficient × the value at the point + offset.
Stencil = list[tuple[int, np.ndarray | float]]


def surface_laplacian(geometry: Geometry) -> sparse.csr_array:
    """div(H grad), exactly as the kernels apply it: the block's rows, and every cell's column."""
    mesh, terms = geometry.mesh, []
    for column in geometry.column_components:
        along, to_face = column.along, column.to_face
        gradient = _after([(0, column.lower), (to_face, column.upper)], [(0, 1.0), (-along, -1.0)])
        flux = _after([(0, column.face_area / 2), (-to_face, column.face_area / 2)], gradient)
        terms += _after([(along, 1 / geometry.area), (0, -1 / geometry.area)], flux)
    rows, (ny, nx) = mesh.interior(np.arange(mesh.size)[None]).ravel(), mesh.block.cells
    origins = np.ravel_multi_index(mesh.indices(), (ny, nx), mode="clip")  # Land has no weight.
    values = np.concatenate([np.ravel(coefficient)[rows] for _, coefficient in terms])
    columns = np.concatenate([origins[rows + offset] for offset, _ in terms])
    places = np.tile(np.arange(len(rows)), len(terms)), columns
    matrix = sparse.csr_array((values, places), (len(rows), ny * nx))
    matrix.eliminate_zeros()
    return matrix


def _after(outer: Stencil, inner: Stencil) -> Stencil:
    """One operator applied to the result of another."""
    total: dict[int, np.ndarray | float] = defaultdict(float)
    for offset, coefficient in outer:
        for further, factor in inner:
            moved = neighbour(factor, offset) if isinstance(factor, np.ndarray) else factor
            total[offset + further] = total[offset + further] + coefficient * moved
    return list(total.items())
