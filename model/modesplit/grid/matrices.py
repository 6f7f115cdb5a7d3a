"""The surface-wave operator as a sparse matrix over a level's points."""

import numpy as np
from scipy import sparse

from modesplit.grid.geometry import Geometry


def surface_laplacian(geometry: Geometry) -> sparse.csr_array:
    """div(H grad), exactly as the kernels apply it. Rows and columns of the halo are empty."""
    mesh = geometry.mesh
    points = np.arange(mesh.size)
    origins = mesh.wrapped(points[None].copy())[0]

    def shift(offset: int) -> sparse.csr_array:
        columns = origins[np.clip(points + offset, 0, mesh.size - 1)]
        return sparse.csr_array((np.ones(mesh.size), (points, columns)), shape=(mesh.size,) * 2)

    def times(field: np.ndarray) -> sparse.dia_array:
        return sparse.diags_array(field[0])

    outflow = 0 * shift(0)
    for column in geometry.column_components:
        difference = shift(0) - shift(-column.along)
        gradient = (times(column.lower) + times(column.upper) @ shift(column.to_face)) @ difference
        flux = times(column.face_area / 2) @ (shift(0) + shift(-column.to_face)) @ gradient
        outflow = outflow + (shift(column.along) - shift(0)) @ flux
    inside = mesh.zeros()
    mesh.interior(inside)[...] = 1.0
    return sparse.csr_array(times(inside / geometry.area) @ outflow)
