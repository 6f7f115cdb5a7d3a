"""The points along the edges that are open to the sea outside.

Every cell of the grid stays an interior cell. Beyond an open edge the halo is water, as deep as the
edge's own cells. Its cells are ghosts: the boundary conditions write them, and overwrite whatever
the sweeps have computed there. The face on the edge has an area, and on the C grid a velocity. As
everywhere, a face has the index of the cell to its east or north, so that the faces of the eastern
and northern edges lie in the halo.
"""

from typing import NamedTuple

import numpy as np

from modesplit.grid.mesh import Mesh
from modesplit.parallel import HALO
from modesplit.settings import Boundary, Staggering

# The direction of each edge's normal, and the sign of the outward one.
_NORMALS = {"west": (0, -1), "east": (0, 1), "south": (1, -1), "north": (1, 1)}


class OpenEdge(NamedTuple):
    """One open edge, and the wet points along it that a mesh holds, which may be none.

    Attributes
    ----------
    name : str
        "west", "east", "south" or "north".
    direction : int
        The direction of its normal: 0 for x, and 1 for y.
    sign : int
        1 if a positive velocity leaves the domain through it, and otherwise −1.
    outward : int
        The offset from a point to its neighbour farther out.
    cells : numpy.ndarray
        The index in a level of each wet cell on the edge.
    ghosts : numpy.ndarray
        The indices of the cells beyond them, as [ring, point], with the nearest ring first.
    faces : numpy.ndarray
        The indices of the faces between the cells and their ghosts.
    normal_points : numpy.ndarray
        The indices of the normal velocities that the boundary conditions set, as [ring, point].
        The first ring is the edge's face on the C grid, and the first ghost on the A grid. Where
        the halo has no room for another ring, the last one is repeated.
    positions : numpy.ndarray
        Each cell's place along the edge in the whole grid: its j if the normal is x, else its i.
    """

    name: str
    direction: int
    sign: int
    outward: int
    cells: np.ndarray
    ghosts: np.ndarray
    faces: np.ndarray
    normal_points: np.ndarray
    positions: np.ndarray


def open_edges_of(mesh: Mesh, depth: np.ndarray) -> tuple[OpenEdge, ...]:
    """The open edges, in the order west, east, south, north. `depth` is zero on land."""
    names = [name for name in _NORMALS if mesh.edges[name] is Boundary.OPEN]
    return tuple(_open_edge(mesh, depth, name) for name in names)


def _open_edge(mesh: Mesh, depth: np.ndarray, name: str) -> OpenEdge:
    direction, sign = _NORMALS[name]
    j, i = np.ogrid[HALO : HALO + mesh.ny, HALO : HALO + mesh.nx]
    line = np.take(j * mesh.stride + i, 0 if sign < 0 else -1, axis=1 - direction)
    cells = line[(depth[0, line] > 0) & mesh.reaches_open(name)]
    outward = sign * mesh.offsets[direction]
    ghosts = cells + outward * np.arange(1, HALO + 1)[:, None]
    faces = np.maximum(cells, ghosts[0])
    normal_points = np.vstack([ghosts, ghosts[-1]])
    if mesh.staggering is Staggering.C and sign < 0:
        normal_points = np.vstack([faces, ghosts])
    positions = mesh.indices()[direction][cells]
    return OpenEdge(name, direction, sign, outward, cells, ghosts, faces, normal_points, positions)
