"""The auxiliary coordinates that say where a member file's points truly lie."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from modesplit.io.variables import Variable
from modesplit.parallel import Block, Piece

if TYPE_CHECKING:
    import netCDF4

GEOGRAPHIC, PLANAR = ("longitude", "latitude"), ("x_position", "y_position")
ANGLE, BOTTOM, HEIGHT = "grid_angle", "bottom_depth", "resting_height"
AT_CENTRES = (*GEOGRAPHIC, *PLANAR, ANGLE, BOTTOM, HEIGHT)
# What each set of points adds to the names of its positions, and what it is called.
POINTS = {
    ("y", "x"): ("", "centres"),
    ("y", "x_f"): ("_u", "faces across x"),
    ("y_f", "x"): ("_v", "faces across y"),
    ("y_f", "x_f"): ("_corner", "corners"),
}
_POSITIONS = {
    "longitude": Variable("degrees_east", "longitude", "longitude"),
    "latitude": Variable("degrees_north", "latitude", "latitude"),
    "x_position": Variable("m", "x on the grid file's plane"),
    "y_position": Variable("m", "y on the grid file's plane"),
}
COORDINATES = {
    **{
        name + suffix: own._replace(long_name=f"{own.long_name} of the {points}")
        for name, own in _POSITIONS.items()
        for suffix, points in POINTS.values()
    },
    ANGLE: Variable("rad", "angle from east anticlockwise to the direction of u"),
    BOTTOM: Variable("m", "depth of the bottom, which is 0 on land", "sea_floor_depth_below_geoid"),
    HEIGHT: Variable("m", "true height of the layers' centres at rest"),
}
# On a file's grid, the axes and the velocity follow the grid's lines.
CURVILINEAR_VARIABLES = {
    "x": Variable("m", "mean distance of the centres along the grid's rows"),
    "x_f": Variable("m", "mean distance of the faces along the grid's rows"),
    "y": Variable("m", "mean distance of the centres along the grid's columns"),
    "y_f": Variable("m", "mean distance of the faces along the grid's columns"),
    "u": Variable("m s-1", "velocity along the grid's rows", "sea_water_x_velocity"),
    "v": Variable("m s-1", "velocity along the grid's columns", "sea_water_y_velocity"),
}


class Coordinate(NamedTuple):
    """This rank's part of an auxiliary coordinate."""

    dimensions: tuple[str, ...]
    values: np.ndarray


def write_coordinates(
    file: "netCDF4.Dataset | None", coordinates: Mapping[str, Coordinate], block: Block
) -> None:
    """Add them to a new file, which only the leader has.

    The file lists them all, so that xarray takes them as coordinates even if no field names them.
    """
    for name, (dimensions, values) in coordinates.items():
        if file is not None:
            fill = np.nan if name == HEIGHT else None
            variable = file.createVariable(name, "f8", dimensions, fill_value=fill)
            variable.setncatts(COORDINATES[name].attributes())
        for first, slab in block.collect(Piece(np.asarray(values), dimensions)):
            variable[first : first + len(slab)] = slab
    if file is not None and coordinates:
        file.coordinates = " ".join(coordinates)


def name_coordinates(file: "netCDF4.Dataset", variable: "netCDF4.Variable") -> None:
    """Give a variable CF's attribute `coordinates`, if the file has any on its points."""
    listed, own = getattr(file, "coordinates", "").split(), set(variable.dimensions)
    if names := [name for name in listed if set(file[name].dimensions) <= own]:
        variable.coordinates = " ".join(names)
