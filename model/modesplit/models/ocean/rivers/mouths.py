"""The cell that each river enters."""

import numpy as np

from modesplit.errors import InputError
from modesplit.grid.geometry import Geometry
from modesplit.grid.mesh import Mesh
from modesplit.settings import Settings
from modesplit.settings.coastal.rivers import River

# A position that misses a cell by this share of the cell's size still lies on its edge. The cells
# of a file's grid are taken as rectangles, which leave slivers between them where the grid bends.
_ON_THE_EDGE, _ON_A_CURVED_EDGE = 1e-9, 0.05


def cell_of(river: River, settings: Settings, geometry: Geometry) -> tuple[int, int]:
    """The j and i of the wet cell that holds a river. Every rank must call it.

    Raises
    ------
    InputError
        If it lies on land or outside the domain.
    """
    mesh = geometry.mesh
    wet = mesh.interior(geometry.depth)[0] > 0
    sizes = np.array([mesh.interior(size)[0] for size in mesh.sizes()])
    offsets = _offsets(river, settings, mesh, sizes)
    in_cells = np.abs(offsets / sizes).max(axis=0)
    holds = in_cells <= 0.5 + (_ON_A_CURVED_EDGE if settings.grid.file else _ON_THE_EDGE)
    is_held = mesh.team.any((holds & wet).any())
    distance = in_cells if is_held else np.hypot(*offsets)
    nearest = geometry.place_of_largest("eta", np.where(wet, -distance, -np.inf)[None])
    j, i = nearest.indices["j"], nearest.indices["i"]
    if is_held:
        return j, i
    where = "on land" if mesh.team.any(holds.any()) else "outside the domain"
    x, y = (np.broadcast_to(own, mesh.block.cells)[j, i] for own in mesh.positions(whole=True))
    place = f"longitude = {x:g}, latitude = {y:g}"
    if not mesh.is_geographic:
        place = f"x = {x:g} m, y = {y:g} m"
    raise InputError(
        f"rivers: {river.title} lies {where}; the nearest wet cell is at {place} (i = {i}, j = {j})"
    )


def _offsets(river: River, settings: Settings, mesh: Mesh, sizes: np.ndarray) -> np.ndarray:
    """The metres from each of this rank's centres to a river, along the grid's two directions."""
    first, second = river.position.values()
    if river.i is not None:
        j, i = (mesh.interior(index[None])[0] for index in mesh.indices())
        return np.asarray(np.array([first - i, second - j]) * sizes)
    if mesh.is_geographic != (river.longitude is not None):
        keys = "longitude and latitude" if mesh.is_geographic else "x and y"
        raise InputError(f"rivers: {river.title}: on this grid, place it by {keys}, or by i and j")
    x, y = mesh.positions()
    east, north = first - x, second - y
    if mesh.is_geographic:
        degree = np.radians(settings.domain.radius)
        east, north = degree * ((east + 180) % 360 - 180) * np.cos(np.radians(y)), degree * north
    turned = (east + 1j * north) * np.exp(-1j * mesh.angle())
    return np.array([turned.real, turned.imag])
