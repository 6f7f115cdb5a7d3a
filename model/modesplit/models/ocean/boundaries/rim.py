"""The open edges as the layers' kernels see them."""

from typing import NamedTuple

import numpy as np

from modesplit.grid.geometry import Component, Geometry
from modesplit.kernels import Frozen, inlined, make_tiling, row_at
from modesplit.models.ocean.layout import Level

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


@inlined
def shear_at(
    state: Frozen[Level], component: Component, index: int, level: int, first: int, second: int
) -> float:
    """The mean of the shear at two points, which may be the same one. It is zero on land."""
    flow, mean = row_at(state.fields[index], level, 0), row_at(state.mean_flow, index, 0)
    volume = row_at(component.volume, level, 0)
    one = flow[first] - mean[first] if volume[first] > 0.0 else 0.0
    other = flow[second] - mean[second] if volume[second] > 0.0 else 0.0
    return 0.5 * (one + other)
