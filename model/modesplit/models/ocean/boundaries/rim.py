"""The open edges as the layers' kernels see them."""

from typing import NamedTuple

import numpy as np

from modesplit.grid.geometry import Geometry
from modesplit.kernels import make_tiling

# The kernels that walk along the edges have too little work to share between threads.
ONCE = make_tiling(0, 1)


class Rim(NamedTuple):
    """This rank's wet points along all the open edges, in the order of the outside's values.

    The first four are those of `OpenEdge`. `inverse_size` is 1 over the size of the edge's cell
    along the normal.
    """

    direction: np.ndarray
    outward: np.ndarray
    cells: np.ndarray
    faces: np.ndarray
    inverse_size: np.ndarray


def rim_of(geometry: Geometry) -> Rim:
    """The points of a geometry that has open edges."""
    sizes = geometry.mesh.sizes()
    parts = [
        (
            np.full(len(edge.cells), edge.direction),
            np.full(len(edge.cells), edge.outward),
            edge.cells,
            edge.faces,
            1 / sizes[edge.direction][0, edge.cells],
        )
        for edge in geometry.open_edges
    ]
    return Rim._make(np.concatenate(each) for each in zip(*parts, strict=True))
