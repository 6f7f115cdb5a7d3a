"""The positions and depths of the points, where a file's axes do not give them."""

import numpy as np

from modesplit.grid.geometry import Geometry
from modesplit.io.grids import coordinates as names
from modesplit.io.grids.coordinates import Coordinate
from modesplit.settings import Settings


def true_positions(settings: Settings, geometry: Geometry, layered: bool) -> dict[str, Coordinate]:
    """Positions and the angle on a file's grid; depths there too, and under sloping layers.

    The layers' heights are left out unless the output holds a field that is `layered`.
    """
    mesh, found, centres = geometry.mesh, {}, ("y", "x")
    if settings.grid.file is not None:
        pair = names.GEOGRAPHIC if mesh.is_geographic else names.PLANAR
        for horizontal, (suffix, _) in names.POINTS.items():
            for name, values in zip(pair, mesh.positions(horizontal), strict=True):
                found[name + suffix] = Coordinate(horizontal, values)
        found[names.ANGLE] = Coordinate(centres, mesh.angle())
    if found or (settings.grid.vertical == "sigma" and geometry.is_uneven):
        found[names.BOTTOM] = Coordinate(centres, mesh.interior(geometry.depth)[0])
        if layered:
            wet = geometry.own_points("temperature", geometry.layers.thickness) > 0
            heights = np.where(wet, geometry.resting_heights("temperature"), np.nan)
            found[names.HEIGHT] = Coordinate(("z", *centres), heights)
    return found
