"""Which of a variable's dimensions are time, z, y and x, and where its points lie along them."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from modesplit.io.data import MisfitError
from modesplit.io.data.names import text_of
from modesplit.io.data.units import conversion

ROLES = ("time", "z", "y", "x")
_NAMES = {
    "time": r"t|time.*|.*_time|month",
    "z": r"n?z|z[_tlcw].*|k|depth.*|.*_depth|lev.*|nav_lev|layer|st_ocean|s_rho",
    "y": r"n?y|y[_tuhqcgp].*|n?j|(n|nav_|geo)?lat.*|eta_.*",
    "x": r"n?x|x[_tuhqcgp].*|n?i|(n|nav_|geo)?lon.*|xi_.*",
}
_STANDARD_NAMES = {
    "time": ("time",),
    "z": ("depth", "height", "altitude"),
    "y": ("latitude", "projection_y_coordinate"),
    "x": ("longitude", "projection_x_coordinate"),
}
_UNITS = {"time": r".* since .*", "y": r"degrees?[_ ]?n(orth)?", "x": r"degrees?[_ ]?e(ast)?"}
_GEOGRAPHIC = re.compile(r"(nav_|geo)?(lon|lat)(g?itude)?(_.*|.)?$", re.IGNORECASE)
_LARGEST_SKEW_DEGREES = 1e-4


class FileAxis(NamedTuple):
    """One dimension. `positions` are metres, heights, degrees, or times in the file's own units.

    `in_degrees` is None where the file does not say.
    """

    dimension: str
    size: int
    positions: np.ndarray | None = None
    in_degrees: bool | None = None
    attributes: Mapping[Any, Any] = {}


def axes_of(dataset: xr.Dataset, name: str) -> dict[str, FileAxis]:
    """A variable's axes by role. Dimensions that have none, or one that is taken, are left out."""
    axes: dict[str, FileAxis] = {}
    for dimension, size in sorted(dataset[name].sizes.items(), key=lambda entry: entry[1] == 1):
        role = role_of(dataset, str(dimension))
        if role and role not in axes:
            axes[role] = _located(dataset, name, role, FileAxis(str(dimension), size))
    return axes


def role_of(dataset: xr.Dataset, name: str) -> str | None:
    """By a coordinate's attributes, or else by its name."""
    attributes = dataset.variables[name].attrs if name in dataset.variables else {}
    letter, standard, units = (
        text_of(attributes, each).lower() for each in ("axis", "standard_name", "units")
    )
    for role in ROLES:
        by_units = role in _UNITS and re.fullmatch(_UNITS[role], units)
        if letter == role[0] or standard in _STANDARD_NAMES[role] or by_units:
            return role
    named = next((role for role in ROLES if re.fullmatch(_NAMES[role], name.lower())), None)
    return named or ("z" if "positive" in attributes else None)


def _located(dataset: xr.Dataset, name: str, role: str, axis: FileAxis) -> FileAxis:
    if (coordinate := _coordinate(dataset, name, role, axis.dimension)) is None:
        return axis
    if coordinate.dtype.kind not in "fiu" or axis.size == 0:
        return axis
    values, units = coordinate.to_numpy().astype(np.float64), text_of(coordinate.attrs, "units")
    if not np.isfinite(values).all():
        raise MisfitError(f"its coordinate {coordinate.name} has missing values")
    if role == "time":
        return axis._replace(positions=values, attributes=coordinate.attrs)
    if units.lower().startswith("deg") or (not units and _GEOGRAPHIC.match(str(coordinate.name))):
        return axis._replace(positions=values, in_degrees=True)
    if role == "z" and text_of(coordinate.attrs, "standard_name").startswith("ocean_s"):
        raise MisfitError(
            f"its levels {coordinate.name} follow the bottom; interpolate it to depths first"
        )
    counts = coordinate.dtype.kind != "f" and (np.diff(values) == 1).all() and values[0] in (0, 1)
    if counts and not units:
        return axis
    try:
        values *= conversion(units or "m", "m")[0]
    except ValueError:
        raise MisfitError(
            f"its coordinate {coordinate.name} is in '{units}', which is not a length"
        ) from None
    if role == "z":
        return axis._replace(positions=_heights(coordinate, values))
    return axis._replace(positions=values, in_degrees=False if units else None)


def _heights(coordinate: xr.DataArray, values: np.ndarray) -> np.ndarray:
    if values.min() < 0 or not values.any():
        return values if values.mean() < 0 else -values
    if text_of(coordinate.attrs, "positive").lower() == "up":
        raise MisfitError(f"its levels {coordinate.name} all lie above the surface, which is at 0")
    return -values


def _coordinate(dataset: xr.Dataset, name: str, role: str, dimension: str) -> xr.DataArray | None:
    """A dimension's own variable, unless another gives longitudes or latitudes for it."""
    own = dataset[dimension] if dimension in dataset.variables else None
    if own is not None and (role in ("time", "z") or text_of(own.attrs, "units")):
        return own
    others = [
        dataset[other]
        for other, variable in dataset.variables.items()
        if other not in (name, dimension)
        and {dimension} <= set(variable.dims) <= set(dataset[name].dims)
        and (_GEOGRAPHIC.match(str(other)) or (own is None and variable.ndim == 1))
        and role_of(dataset, str(other)) == role
    ]
    if not others:
        return own
    first, last = (
        others[0].isel({each: end for each in others[0].dims if each != dimension})
        for end in (0, -1)
    )
    if others[0].ndim > 1 and not np.allclose(first, last, rtol=0, atol=_LARGEST_SKEW_DEGREES):
        raise MisfitError(
            f"its grid is curvilinear ({others[0].name} varies along both axes); interpolate it "
            "to longitudes and latitudes first"
        )
    return first
