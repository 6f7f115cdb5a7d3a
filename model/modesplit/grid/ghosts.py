"""Filling the halo beyond the open edges with the nearest value that is known."""

import numpy as np

from modesplit.grid.halo import Halo
from modesplit.grid.mesh import Mesh
from modesplit.parallel import HALO
from modesplit.settings import Boundary, Staggering

# The lower and the upper edge in x and in y.
_EDGES = (("west", "east"), ("south", "north"))


def beyond_cells(mesh: Mesh) -> Halo:
    """Every ghost, with the nearest cell of the domain as its source."""
    return _beyond(mesh, [(0, 0), (0, 0)], 0)


def beyond_velocity(mesh: Mesh, direction: int) -> Halo:
    """The points of u or v that lie beyond the edges' faces, and beyond the first ring of ghosts.

    On the C grid the normal velocity is known on the face, and has no such ring.
    """
    known = [(1, 1), (1, 1)]
    if mesh.staggering is Staggering.C:
        known[direction] = 0, 1
    return _beyond(mesh, known, direction)


def _beyond(mesh: Mesh, known: list[tuple[int, int]], direction: int) -> Halo:
    """`known` says how far the values reach below and above the cells, in x and in y.

    A corner takes its value from the edge that is normal to `direction`.
    """
    indices, counts = mesh.indices()[::-1], mesh.block.cells[::-1]

    def nearest(axis: int, below: int, above: int) -> np.ndarray:
        lower, upper = (mesh.edges[name] is Boundary.OPEN for name in _EDGES[axis])
        index = np.maximum(indices[axis], -below) if lower else indices[axis]
        return np.minimum(index, counts[axis] - 1 + above) if upper else index

    across, points = 1 - direction, np.arange(mesh.size)
    wanted = [nearest(axis, *known[axis]) for axis in range(2)]
    is_outside = nearest(direction, 0, 0) != indices[direction]
    wanted[across] = np.where(is_outside, nearest(across, 0, 0), wanted[across])
    sources = points + sum((wanted[axis] - indices[axis]) * mesh.offsets[axis] for axis in (0, 1))
    is_ghost = (sources != points) & (points % mesh.stride < mesh.nx + 2 * HALO)
    return Halo(points[is_ghost], sources[is_ghost])
