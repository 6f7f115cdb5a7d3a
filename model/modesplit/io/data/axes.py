"""Which of a variable's dimensions are time, z, y and x, and where its points lie along them."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from modesplit.io.data import MisfitError
from modesplit.io.data.naming.names import text_of
from modesplit.io.data.naming.roles import GEOGRAPHIC, ROLES, role_of
from modesplit.io.data.naming.units import conversion
from modesplit.io.data.sigma import sigma_of
from modesplit.io.s_coordinate import Sigma

__all__ = ["ROLES", "FileAxis", "axes_of", "is_straight", "role_of"]

_INDEX_NAMES = re.compile(r"[ijk](_.*)?|(xi|eta)_.*", re.IGNORECASE)
_INDEX_UNITS = re.compile(r"1?|none|nondim.*|index|(model_)?levels?|layers?", re.IGNORECASE)
_DECIBARS = re.compile(r"dbars?|decibars?", re.IGNORECASE)
_ROTATED = ("grid_longitude", "grid_latitude")
# NEMO's restarts give only the cells' centres. The velocities lie east and north of them.
_NEMO_FACES = {"un": "x", "ub": "x", "vn": "y", "vb": "y"}
_LARGEST_SKEW = 1e-4  # In degrees; for lengths, as a share of the coordinate's range.
_SAMPLED_ROWS = 33
_USUAL_LATITUDE = 45.0


class FileAxis(NamedTuple):
    """One dimension. `positions` are metres, heights, degrees, or times in the file's own units.

    `in_degrees` is None where the file does not say. Levels without positions may be `sigma`
    levels, or be known to run `bottom_up`. `true_positions` are longitudes or latitudes that vary
    with both dimensions, beside nominal ones. A curvilinear grid has a `plane` of positions alone.
    With `any_origin`, the positions are those of a model's own plane, which need not start at the
    corner.
    """

    dimension: str
    size: int
    positions: np.ndarray | None = None
    in_degrees: bool | None = None
    attributes: Mapping[Any, Any] = {}
    sigma: Sigma | None = None
    bottom_up: bool = False
    true_positions: xr.DataArray | None = None
    any_origin: bool = False
    remark: str = ""
    plane: xr.DataArray | None = None

    def from_the_top(self) -> np.ndarray:
        """The indices of levels, from the surface down."""
        heights = self.positions if self.sigma is None else self.sigma.fractions
        if heights is None:
            return np.arange(self.size)[:: -1 if self.bottom_up else 1]
        return np.argsort(-heights)


def axes_of(
    dataset: xr.Dataset, name: str, chosen: Mapping[str, str] | None = None
) -> dict[str, FileAxis]:
    """A variable's axes by role. Dimensions that have none, or one that is taken, are left out.

    `chosen` names the coordinate or the dimension of a role, for the variables that have it.
    """
    sizes = dataset[name].sizes
    axes: dict[str, FileAxis] = {}
    for role, given in (chosen or {}).items():
        coordinate = dataset[given] if given in dataset.variables else None
        own = [given] if coordinate is None else _by_variation(coordinate)
        if own and set(own) <= set(sizes):
            if any(axis.dimension == own[0] for axis in axes.values()):
                raise MisfitError(f"data.coordinates gives its dimension {own[0]} to two axes")
            axis = FileAxis(own[0], sizes[own[0]])
            line = None if coordinate is None else _squeezed(coordinate, own[0])
            axes[role] = _located(dataset, name, role, axis, line)
    for dimension, size in sorted(sizes.items(), key=lambda entry: entry[1] == 1):
        axis = FileAxis(str(dimension), size)
        if any(other.dimension == dimension for other in axes.values()):
            continue
        found = role_of(dataset, axis.dimension) or _role_by_coordinate(dataset, name, axis)
        if found and found not in axes:
            axes[found] = _located(dataset, name, found, axis)
    if (across := _NEMO_FACES.get(name, "")) in axes and "nav_lev" in dataset.variables:
        axes[across] = _on_upper_faces(axes[across])
    return axes


def _on_upper_faces(axis: FileAxis) -> FileAxis:
    if axis.positions is None or axis.size < 2:
        return axis
    centres = np.unwrap(axis.positions, period=360) if axis.in_degrees else axis.positions
    gaps = np.diff(centres)
    return axis._replace(positions=centres + np.append(gaps, gaps[-1]) / 2, any_origin=False)


def is_straight(axis: FileAxis, window: Mapping[str, np.ndarray]) -> bool:
    """Whether nominal longitudes or latitudes are the true ones, at the points read."""
    if (true := axis.true_positions) is None or axis.positions is None or axis.size < 2:
        return True
    rows = {name: np.sort(window[name]) for name in map(str, true.dims) if name in window}
    sample = {name: own[_spread(len(own))] for name, own in rows.items()}
    values = true.isel(sample).transpose(..., axis.dimension).to_numpy()
    away = (values - axis.positions[sample[axis.dimension]] + 180) % 360 - 180
    return not (
        np.abs(away[np.abs(values) < 1e3]) > np.abs(np.diff(axis.positions)).max() / 4
    ).any()


def _spread(size: int) -> np.ndarray:
    return np.unique(np.linspace(0, size - 1, min(size, _SAMPLED_ROWS)).round().astype(int))


def _by_variation(coordinate: xr.DataArray) -> list[str]:
    """Its dimensions, led by the one along which it changes most."""
    if coordinate.ndim < 2 or coordinate.dtype.kind not in "fiu":
        return [str(name) for name in coordinate.dims]
    sample = coordinate.isel({name: _spread(size) for name, size in coordinate.sizes.items()})
    sample = sample.astype(float)
    change = {name: float((sample.max([name]) - sample.min([name])).max()) for name in sample.dims}
    return [str(name) for name in sorted(change, key=lambda name: -change[name])]


def _squeezed(coordinate: xr.DataArray, dimension: str) -> xr.DataArray:
    single = [name for name, size in coordinate.sizes.items() if size == 1 and name != dimension]
    return coordinate.squeeze(single, drop=True)


def _companions(dataset: xr.Dataset, name: str, dimension: str) -> list[tuple[str, xr.DataArray]]:
    """The coordinates that lie along a dimension of a variable, with their roles."""
    return [
        (role, _squeezed(dataset[other], dimension))
        for other, variable in dataset.variables.items()
        if other not in (name, dimension)
        and {dimension} <= set(variable.dims) <= set(dataset.variables[name].dims)
        and variable.dtype.kind in "fiu"
        and (role := role_of(dataset, str(other)))
        # T is time as a dimension, and temperature as a variable.
        and (role != "time" or (variable.ndim == 1 and str(other).lower() != "t"))
    ]


def _role_by_coordinate(dataset: xr.Dataset, name: str, axis: FileAxis) -> str | None:
    """A list of scattered points has several coordinates along one dimension, and so no role."""
    roles = {
        role
        for role, other in _companions(dataset, name, axis.dimension)
        if other.ndim == 1 or (role != "z" and _by_variation(other)[0] == axis.dimension)
    }
    return roles.pop() if len(roles) == 1 else None


def _coordinate(dataset: xr.Dataset, name: str, role: str, dimension: str) -> xr.DataArray | None:
    """A dimension's own variable, unless it only counts and another gives the positions."""
    own = dataset[dimension] if dimension in dataset.variables else None
    others = [other for its, other in _companions(dataset, name, dimension) if its == role]
    if role == "time":  # ROMS names each field's time in an attribute.
        named = text_of(dataset.variables[name].attrs, "time")
        times = others if own is None else [own, *others]
        times.sort(key=lambda its: (its.name != named, "since" not in text_of(its.attrs, "units")))
        return next(iter(times), None)
    if own is not None and not _INDEX_UNITS.fullmatch(text_of(own.attrs, "units")):
        return own
    geographic = [other for other in others if _is_in_degrees(other) and role != "z"]
    if own is not None and not _counts(own):
        return next(iter(geographic), own)
    others = [other for other in others if other.ndim <= 2 or role == "z"]
    return next(iter(geographic or sorted(others, key=lambda other: other.ndim)), own)


def _is_in_degrees(coordinate: xr.DataArray) -> bool:
    units = text_of(coordinate.attrs, "units").lower()
    return units.startswith("deg") or (not units and bool(GEOGRAPHIC.match(str(coordinate.name))))


def _counts(coordinate: xr.DataArray) -> bool:
    """Whether its values are 0, 1, 2 and so on, or begin so at 1, or at 1.5 as on CROCO's faces."""
    if coordinate.ndim != 1 or coordinate.dtype.kind not in "fiu" or coordinate.size == 0:
        return False
    values = coordinate.to_numpy()
    return bool(values[0] in (0, 1, 1.5) and (np.diff(values) == 1).all())


def _is_index(coordinate: xr.DataArray, role: str) -> bool:
    units, standard = (text_of(coordinate.attrs, each) for each in ("units", "standard_name"))
    if "grid_index" in standard or standard == "model_level_number":
        return True
    if not (_counts(coordinate) and _INDEX_UNITS.fullmatch(units)):
        return False
    name = str(coordinate.name).lower()
    by_name = _INDEX_NAMES.fullmatch(name) or (role == "z" and re.match("lev|layer", name))
    return bool(units or by_name or coordinate.dtype.kind != "f")


def _located(
    dataset: xr.Dataset, name: str, role: str, axis: FileAxis, chosen: xr.DataArray | None = None
) -> FileAxis:
    coordinate = _coordinate(dataset, name, role, axis.dimension) if chosen is None else chosen
    if coordinate is not None and coordinate.dtype.kind not in "fiu":
        coordinate = None
    if axis.size == 0:
        return axis
    if role == "z" and axis.size > 1 and (sigma := sigma_of(dataset, axis.dimension, coordinate)):
        return axis._replace(sigma=sigma)
    if coordinate is None:
        return axis
    if role == "z" and coordinate.ndim > 1:
        return _from_columns(axis, coordinate, is_chosen=chosen is not None)
    if role == "time":
        values = _line(dataset, coordinate, axis.dimension)
        return axis._replace(positions=values, attributes=coordinate.attrs)
    return _in_space(dataset, name, role, axis, coordinate, is_chosen=chosen is not None)


def _in_space(
    dataset: xr.Dataset,
    name: str,
    role: str,
    axis: FileAxis,
    coordinate: xr.DataArray,
    *,
    is_chosen: bool,
) -> FileAxis:
    values = _line(dataset, coordinate, axis.dimension)
    if text_of(coordinate.attrs, "standard_name") in _ROTATED:
        raise MisfitError(
            f"its grid is curvilinear ({coordinate.name} counts from a rotated pole); name its "
            "true longitudes and latitudes as data.coordinates.x and y"
        )
    if values is None:
        in_degrees = _is_in_degrees(coordinate)
        scale = 1.0 if in_degrees else float(_in_metres(coordinate, np.ones(())))
        return axis._replace(plane=coordinate * scale, in_degrees=in_degrees)
    if role != "z" and _is_in_degrees(coordinate):
        beside = [
            other
            for its, other in _companions(dataset, name, axis.dimension)
            if its == role and other.ndim == 2 and coordinate.ndim == 1 and _is_in_degrees(other)
        ]
        return axis._replace(positions=values, in_degrees=True, true_positions=[*beside, None][0])
    if not is_chosen and _is_index(coordinate, role):
        return axis._replace(bottom_up=text_of(coordinate.attrs, "positive").lower() == "up")
    units = text_of(coordinate.attrs, "units")
    if role == "z" and _DECIBARS.fullmatch(units):
        return _from_pressures(dataset, axis._replace(attributes=coordinate.attrs), values)
    values = _in_metres(coordinate, values)
    if role == "z":
        return axis._replace(positions=_heights(coordinate, values), attributes=coordinate.attrs)
    any_origin = not is_chosen and coordinate.ndim > 1
    return axis._replace(
        positions=values, in_degrees=False if units else None, any_origin=any_origin
    )


def _in_metres(coordinate: xr.DataArray, values: np.ndarray) -> np.ndarray:
    units = text_of(coordinate.attrs, "units")
    try:
        return values * conversion(units or "m", "m")[0]
    except ValueError:
        raise MisfitError(
            f"its coordinate {coordinate.name} is in '{units}', which is not a length"
        ) from None


def _line(dataset: xr.Dataset, coordinate: xr.DataArray, dimension: str) -> np.ndarray | None:
    """A coordinate's values along one dimension, if they are the same along any other."""
    rows = _rows(coordinate, dimension)
    unknown = ~np.isfinite(rows)
    name = str(coordinate.name)
    twin = name.replace("lon", "lat") if "lon" in name else name.replace("lat", "lon")
    if len(rows) > 1 and twin != name and twin in dataset.variables:
        # Where no processor ran, over land, both coordinates hold one and the same filler.
        other = _rows(dataset[twin], dimension) if dataset[twin].dims == coordinate.dims else None
        filler = np.isin(rows, (0, -1)) & (rows == other)
        unknown |= filler & (filler.sum() > 2)
    if unknown.all(axis=0).any():
        raise MisfitError(f"its coordinate {coordinate.name} has missing values")
    line = rows[unknown.argmin(axis=0), np.arange(rows.shape[1])]
    skew = _LARGEST_SKEW * (1 if _is_in_degrees(coordinate) else np.ptp(line))
    if (np.abs(rows - line)[~unknown] > skew).any():
        if coordinate.ndim > 2:
            raise MisfitError(f"its coordinate {name} varies along more than two dimensions")
        return None
    return np.asarray(line)


def _rows(coordinate: xr.DataArray, dimension: str) -> np.ndarray:
    """Some of the lines along a dimension, spread over the whole coordinate."""
    others = {name: _spread(size) for name, size in coordinate.sizes.items() if name != dimension}
    values = coordinate.isel(others).transpose(..., dimension).to_numpy()
    return values.astype(np.float64).reshape(-1, coordinate.sizes[dimension])


def _heights(coordinate: xr.DataArray, values: np.ndarray) -> np.ndarray:
    if values.min() < 0 or not values.any():
        return values if values.mean() < 0 else -values
    if text_of(coordinate.attrs, "positive").lower() == "up":
        raise MisfitError(
            f"its levels {coordinate.name} all lie above the surface, which is at 0; give them "
            "as depths below the surface"
        )
    return -values


def _from_columns(axis: FileAxis, coordinate: xr.DataArray, is_chosen: bool) -> FileAxis:
    """Heights that are given in every column. If the columns differ, they only give the order."""
    columns = _rows(coordinate, axis.dimension)
    columns = columns[np.isfinite(columns).all(axis=1) & columns.any(axis=1)]
    if len(columns) and np.allclose(columns, columns[0]):
        return axis._replace(positions=_heights(coordinate, _in_metres(coordinate, columns[0])))
    if is_chosen:
        raise MisfitError(
            f"its levels {coordinate.name} differ from column to column; interpolate it to depths "
            "first"
        )
    return axis._replace(bottom_up=np.abs(columns[:, 0]).sum() > np.abs(columns[:, -1]).sum())


def _from_pressures(dataset: xr.Dataset, axis: FileAxis, pressures: np.ndarray) -> FileAxis:
    """Sea pressures, as casts and floats give them, become heights by TEOS-10."""
    import gsw

    names = (str(name) for name in dataset.variables if role_of(dataset, str(name)) == "y")
    means = (float(dataset[name].mean()) for name in names if _is_in_degrees(dataset[name]))
    latitude = next((mean for mean in means if abs(mean) <= 90), _USUAL_LATITUDE)
    return axis._replace(
        positions=np.asarray(gsw.z_from_p(pressures, latitude)),
        remark=f"its pressures are converted to depths at latitude {latitude:.3g}",
    )
