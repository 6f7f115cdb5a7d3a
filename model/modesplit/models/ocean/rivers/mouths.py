"""The cell that each river enters."""

import numpy as np

from modesplit.errors import InputError
from modesplit.grid.geometry import Geometry
from modesplit.parallel.places import Place
from modesplit.settings.coastal.rivers import River

# A position that misses a cell by this share of the cell's size still lies on its edge.
_ON_THE_EDGE = 1e-9


def cell_of(river: River, geometry: Geometry) -> tuple[int, int]:
    """The j and i of the wet cell that holds a river. Every rank must call it.

    A river on the face between two wet cells enters the one to the west or to the south.

    Raises
    ------
    InputError
        If it lies on land or outside the domain.
    """
    mesh = geometry.mesh
    wet = mesh.interior(geometry.depth)[0] > 0
    distance, holds = _distances(river, geometry)
    if mesh.team.any((holds & wet).any()):
        indices = geometry.place_of_largest("eta", (holds & wet)[None]).indices
        return indices["j"], indices["i"]
    nearest: Place = geometry.place_of_largest("eta", np.where(wet, -distance, -np.inf)[None])
    where = "on land" if mesh.team.any(holds.any()) else "outside the domain"
    raise InputError(f"rivers: {river} lies {where}; the nearest wet cell is at {nearest}")


def _distances(river: River, geometry: Geometry) -> tuple[np.ndarray, np.ndarray]:
    """How far each of this rank's cells is from a river, and whether it holds the river."""
    mesh, (along_x, along_y) = geometry.mesh, river.position.values()
    if river.i is not None:
        j, i = (mesh.interior(index[None])[0] for index in mesh.indices())
        distance = np.hypot(i - along_x, j - along_y)
        return distance, distance == 0
    if mesh.spherical != (river.longitude is not None):
        kind, keys = (
            ("sphere", "longitude and latitude") if mesh.spherical else ("plane", "x and y")
        )
        raise InputError(f"rivers: {river}: on a {kind}, place it by {keys}, or by i and j")
    x, y = mesh.axes["x"][None] - along_x, mesh.axes["y"][:, None] - along_y
    if mesh.spherical:
        x = (x + 180) % 360 - 180
    reach = 0.5 + _ON_THE_EDGE
    holds = (np.abs(x) <= reach * mesh.dx) & (np.abs(y) <= reach * mesh.dy)
    return np.hypot(x * np.cos(np.radians(along_y)) if mesh.spherical else x, y), holds
