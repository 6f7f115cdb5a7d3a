"""The horizontal positions of a variable's points, on straight axes or on a curvilinear grid."""

import json
import re
from typing import NamedTuple

import numpy as np
import xarray as xr

from modesplit.io.data.axes import FileAxis
from modesplit.io.data.source_file import Source

# The faces of ROMS and CROCO lie between two of its cells, and a member's surround its cells.
INNER_FACES = re.compile(r"xi_(u|psi)|eta_(v|psi)|x(u|psi)|e(v|psi)")
_OUTER_FACES = ("x_f", "y_f")
# What those files call the positions of their centres, with whether they are in degrees.
_OF_CENTRES = {
    ("lon_rho", "lat_rho"): True,
    ("longitude", "latitude"): True,
    ("x_rho", "y_rho"): False,
    ("plane_x", "plane_y"): False,
}
_LARGEST_DEGREES = 1e3


class Positions(NamedTuple):
    """Arrays that broadcast to the file's [y, x], for each role that has several points."""

    values: dict[str, np.ndarray]
    in_degrees: bool | None
    are_planes: bool

    def at(self, role: str, rows: np.ndarray, columns: np.ndarray) -> np.ndarray | None:
        """One coordinate in some rows and columns."""
        if (own := self.values.get(role)) is None:
            return None
        picked = own[np.ix_(rows % own.shape[0], columns % own.shape[1])]
        return np.broadcast_to(picked, (len(rows), len(columns)))


def positions_of(source: Source) -> Positions | None:
    """Where a variable's points lie, or None if the file does not say."""
    axes = {role: axis for role, axis in source.axes.items() if role in "yx" and axis.size > 1}
    planes = {role: _plane_of(axis) for role, axis in axes.items()}
    has_planes = any(plane is not None for plane in planes.values())
    is_placed = all(axes[role].positions is not None or planes[role] is not None for role in axes)
    needs_centres = is_curved_member(source) or not is_placed
    if len(axes) == 2 and needs_centres and (found := _from_the_centres(source)):
        return found
    if not (axes and is_placed) or is_curved_member(source):
        return None
    values, dimensions = {}, [axes[role].dimension for role in "yx" if role in axes]
    for role, axis in axes.items():
        if (plane := planes[role]) is not None:
            values[role] = plane.transpose(*dimensions).to_numpy().astype(float)
        else:
            values[role] = np.expand_dims(np.asarray(axis.positions), "xy".index(role))
    in_degrees = next(iter(axes.values())).in_degrees
    if has_planes and in_degrees:
        # Where no processor ran, over land, both coordinates hold one and the same filler.
        filler = np.isin(values["x"], (0, -1)) & (values["x"] == values["y"])
        unknown = (filler & (filler.sum() > 2)) | ~(np.abs(values["x"]) < _LARGEST_DEGREES)
        values = {role: np.where(unknown, np.nan, own) for role, own in values.items()}
    return Positions(values, in_degrees, has_planes)


def is_curved_member(source: Source) -> bool:
    """Whether a run on a grid from a file wrote it. Its axes are then only mean distances."""
    member = source.file.member
    return member is not None and json.loads(member)["grid"].get("file") is not None


def _plane_of(axis: FileAxis) -> xr.DataArray | None:
    return axis.true_positions if axis.plane is None else axis.plane


def _from_the_centres(source: Source) -> Positions | None:
    """Members and some of CROCO's files give only the centres. A face lies midway between two."""
    dataset = source.file.dataset
    for names, in_degrees in _OF_CENTRES.items():
        if all(name in dataset.variables and dataset[name].ndim == 2 for name in names):
            x, y = (dataset[name].to_numpy().astype(float) for name in names)
            if in_degrees:
                x = np.unwrap(np.unwrap(x, period=360), period=360, axis=0)
            both = np.array([x, y])
            for number, axis in enumerate((source.axes["y"], source.axes["x"]), start=1):
                both = _on_points(both, number, axis)
            if both.shape[1:] == (source.axes["y"].size, source.axes["x"].size):
                return Positions(dict(zip("xy", both, strict=True)), in_degrees, True)
    return None


def _on_points(centres: np.ndarray, number: int, axis: FileAxis) -> np.ndarray:
    line = np.moveaxis(centres, number, 0)
    if axis.dimension in _OUTER_FACES and len(line) > 1:
        line = np.concatenate([2 * line[:1] - line[1:2], line, 2 * line[-1:] - line[-2:-1]])
    elif not INNER_FACES.fullmatch(axis.dimension):
        return centres
    return np.moveaxis(((line[:-1] + line[1:]) / 2)[: axis.size], 0, number)
