"""Fields read from a user's NetCDF file and checked against the model's grid."""

from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from modesplit.errors import InputError
from modesplit.io.opening import open_data
from modesplit.io.variables import VARIABLES
from modesplit.ranks import ALONE, Block
from modesplit.settings.units import convert

_SHORT_NAMES = {"temperature": "temp", "salinity": "salt", "tau_x": "taux", "tau_y": "tauy"}
_UNMARKED_FILL = 9e36  # NetCDF fills what was never written with 9.97e36.
_FACE_AXIS = {"u": "x", "v": "y", "tau_x": "x", "tau_y": "y"}
# Salinity is labelled in many ways that all mean about the same.
_SALINITY_UNITS = ("psu", "PSU", "1", "1e-3", "0.001", "ppt")
_COORDINATE_TOLERANCE = 0.01  # In cells; wide enough for coordinates stored in single precision.


class InputField(NamedTuple):
    """A field's values, with as many points along each dimension as the model's axis has."""

    values: np.ndarray
    dimensions: tuple[str, ...]


class _MisfitError(Exception):
    """What is wrong with one variable."""


def read_fields(
    path: str | Path,
    key: str,
    wanted: Mapping[str, tuple[str, ...]],
    axes: Mapping[str, np.ndarray],
    wet: Mapping[str, np.ndarray] | None = None,
    block: Block | None = None,
) -> dict[str, InputField]:
    """Those of the wanted variables that the file holds, from its last record.

    `key` is the setting that names the file. `wanted` gives each variable's dimensions at cell
    centres, and `axes` the model's coordinates. Only the `block` is read. Outside a variable's
    `wet` mask, which covers the block's cells and one ring more, missing values are read as 0.
    """
    held = {name: block.held(name) if block else slice(None) for name in axes}
    with (block.team if block else ALONE).refusing_together():
        return _read_fields(path, key, wanted, axes, wet or {}, held)


def _read_fields(
    path: str | Path,
    key: str,
    wanted: Mapping[str, tuple[str, ...]],
    axes: Mapping[str, np.ndarray],
    wet: Mapping[str, np.ndarray],
    held: Mapping[str, slice],
) -> dict[str, InputField]:
    source, own_axes = f"{path} ({key})", {name: axis[held[name]] for name, axis in axes.items()}
    fields, problems = {}, []
    with open_data(path, key) as dataset:
        present = [str(name) for name in dataset.variables if name not in dataset.dims]
        for name, centres in wanted.items():
            if name not in present:
                problems += _misnamed(name, [other for other in present if other not in wanted])
                continue
            try:
                field = _fit(dataset[name], centres, axes, held)
                fields[name] = _require_finite(field, wet.get(name), own_axes)
            except (_MisfitError, OSError, RuntimeError) as error:
                problems.append(f"{name}: {error}")
    if not fields and not problems:
        problems.append(f"holds none of {', '.join(wanted)}; it has: {', '.join(present) or '-'}")
    if problems:
        raise InputError.listing(source, problems)
    return fields


def _misnamed(name: str, present: list[str]) -> list[str]:
    """Refuse "U" or "temp", which would otherwise be left out without a word."""
    return [
        f"{other}: rename it to '{name}' to have it read, or remove it"
        for other in present
        if other.lower() in (name, _SHORT_NAMES.get(name))
    ]


def _fit(
    array: xr.DataArray,
    centres: tuple[str, ...],
    axes: Mapping[str, np.ndarray],
    held: Mapping[str, slice],
) -> InputField:
    name = str(array.name)
    if array.dtype.kind not in "fiu":
        raise _MisfitError(f"holds {array.dtype}, not real numbers")
    _require_units(array, VARIABLES.get(name, VARIABLES["tracer"]).units)
    if "time" in array.dims and "time" not in centres:
        if array.sizes["time"] == 0:
            raise _MisfitError("has no records")
        array = array.isel(time=-1)

    dimensions = tuple(
        f"{axis}_f" if axis == _FACE_AXIS.get(name) and f"{axis}_f" in array.dims else axis
        for axis in centres
    )
    extra = [dimension for dimension in array.dims if dimension not in dimensions]
    absent = [dimension for dimension in dimensions if dimension not in array.dims]
    if any(array.sizes[each] > 1 for each in extra) or any(axes[each].size > 1 for each in absent):
        found = ", ".join(map(str, array.dims))
        raise _MisfitError(f"has dimensions ({found}); expected ({', '.join(centres)})")
    array = array.isel(dict.fromkeys(extra, 0), drop=True).drop_vars(absent, errors="ignore")
    for dimension in dimensions:
        if dimension not in (*absent, "time"):
            array = _fit_axis(array, dimension, axes).isel({dimension: held[dimension]})
    # Nothing has been read so far. A last face that the file leaves out is a wall.
    array = array.expand_dims(absent).transpose(*dimensions)
    values = np.zeros([len(axes[dimension][held[dimension]]) for dimension in dimensions])
    values[tuple(map(slice, array.shape))] = array
    return InputField(values, dimensions)


def _require_units(array: xr.DataArray, expected: str) -> None:
    if expected == "1":  # A passive tracer may be in any units.
        return
    given = str(array.attrs.get("units", "")).strip() or expected
    if expected == "g kg-1" and given in _SALINITY_UNITS:
        return
    try:
        same = convert(Fraction(1), given, expected) == 1
    except ValueError:
        same = False
    if not same:
        raise _MisfitError(f"has units '{given}'; expected '{expected}'")


def _fit_axis(array: xr.DataArray, dimension: str, axes: Mapping[str, np.ndarray]) -> xr.DataArray:
    """Turn one dimension to run the model's way, with no more than the model's points."""
    axis, cells = axes[dimension], axes[dimension.removesuffix("_f")].size
    size = array.sizes[dimension]
    allowed = (cells, cells + 1) if dimension.endswith("_f") else (cells,)
    if size not in allowed:
        expected = " or ".join(map(str, allowed))
        raise _MisfitError(f"has {size} points along {dimension}; the grid has {expected}")
    if dimension in array.coords and cells > 1:
        positions = _positions(array[dimension])
        if (positions[-1] - positions[0]) * (axis[-1] - axis[0]) < 0:
            array, positions = array.isel({dimension: slice(None, None, -1)}), positions[::-1]
        _require_same_positions(dimension, positions[:cells], axis[:cells])
    array = array.drop_vars(dimension, errors="ignore")
    return array.isel({dimension: slice(axis.size)})  # A periodic axis ends on its first face.


def _positions(coordinate: xr.DataArray) -> np.ndarray:
    """A coordinate in metres or degrees, with depths turned into heights."""
    units = str(coordinate.attrs.get("units", "")).strip() or "m"
    units = "m" if units.startswith("degree") else units  # The grid's own axes are then degrees.
    try:
        positions = coordinate.to_numpy().astype(np.float64) * convert(Fraction(1), units, "m")
    except ValueError as error:
        raise _MisfitError(f"its coordinate {coordinate.name} is not a length: {error}") from error
    return -positions if coordinate.name == "z" and (positions > 0).all() else positions


def _require_same_positions(dimension: str, positions: np.ndarray, axis: np.ndarray) -> None:
    fits = np.abs(positions - axis) <= _COORDINATE_TOLERANCE * np.abs(np.diff(axis)).min()
    if not fits.all():
        index = np.argmin(fits)
        raise _MisfitError(
            f"point {index} along {dimension} is at {positions[index]:g}, but the grid's is at "
            f"{axis[index]:g}; check the domain's size and the coordinate's units"
        )


def _require_finite(
    field: InputField, wet: np.ndarray | None, axes: Mapping[str, np.ndarray]
) -> InputField:
    missing = ~(np.abs(field.values) < _UNMARKED_FILL)
    refused = missing if wet is None else missing & _wet_points(field, wet)
    if refused.any():
        first = np.unravel_index(np.argmax(refused), refused.shape)
        place = ", ".join(
            f"{dimension} = {axes[dimension][index]:g}"
            for dimension, index in zip(field.dimensions, first, strict=True)
        )
        raise _MisfitError(
            f"is {field.values[first]:g} at {place} (missing or infinite at {refused.sum()} of "
            f"{refused.size} points); land has a depth of 0, and only there may values be missing"
        )
    field.values[missing] = 0
    return field


def _wet_points(field: InputField, wet: np.ndarray) -> np.ndarray:
    """The mask at the field's own points: a face is wet if there is water on both sides."""
    (rows, columns), faces = field.values.shape[-2:], field.dimensions[-2:]
    south, west = (int(not dimension.endswith("_f")) for dimension in faces)
    own = wet[..., 1 : 1 + rows, 1 : 1 + columns]
    return np.logical_and(own, wet[..., south : south + rows, west : west + columns])
