"""Fields from a user's file, in the model's units and on its grid."""

from typing import NamedTuple

import numpy as np

from modesplit.io.data import MisfitError
from modesplit.io.data.source_file import Source
from modesplit.io.data.space.curved import footprint_of
from modesplit.io.data.space.land import leave_out_land
from modesplit.io.data.space.levels import between_levels, own_levels
from modesplit.io.data.space.target import Target
from modesplit.io.data_notes import ASSUMED

_FIRST, _STEADY = np.zeros(1, int), np.zeros(1)
_FRESHEST_SEA = 0.05  # In g kg-1; what is fresher everywhere may be in kg kg-1.
_HOTTEST_WATER = 150.0  # In degC; what is hotter is likelier to be in kelvin.


class InputField(NamedTuple):
    """The block's values along `dimensions`. `at_heights` if they were interpolated to its cells.

    `times` are those of the records, if it has that dimension. A vector's component that does not
    point along the grid's axis has a `turn`, the anticlockwise angle from that axis at each centre.
    """

    values: np.ndarray
    dimensions: tuple[str, ...]
    at_heights: bool = False
    times: np.ndarray = _STEADY
    turn: np.ndarray | None = None


def fit(
    source: Source,
    centres: tuple[str, ...],
    target: Target,
    records: np.ndarray = _FIRST,
    times: np.ndarray = _STEADY,
) -> InputField:
    """Some records of a variable, along the dimensions `centres` or on the faces between them."""
    require_dimensions(source, centres, target)
    footprint = footprint_of(source, target)
    dimensions = (*centres[:-2], *footprint.dimensions)
    levels = own_levels(source, target, footprint.is_own) if "z" in centres else _FIRST
    has_zeros_on_land = leave_out_land(source, footprint, int(records[0]))
    source.remarks += describe_axes(source, target)
    at_heights = False
    if footprint.is_own and levels is not None and not has_zeros_on_land:
        values = footprint.own_values(records, levels)
        try:
            _clear_land(source, values, dimensions, target, times)
        except MisfitError:  # Values that the file's mask alone hides are no reason to refuse it.
            masks, source.masks = source.masks, []
            _clear_land(source, footprint.own_values(records, levels), dimensions, target, times)
            source.masks = masks
            values = footprint.filled(records, levels)
            source.remarks.append("where its mask has land and the grid water, the nearest holds")
    else:
        vertical = source.axes.get("z") if "z" in centres else None
        has_heights = vertical is not None and vertical.positions is not None
        at_heights = levels is None or (has_heights and not footprint.is_own)
        source.remarks += [footprint.describe()] * (not footprint.is_own)
        if levels is None or (at_heights and len(levels) > 1):
            values = between_levels(source, footprint, target, records)
        else:
            values = footprint.filled(records, levels)
    values = in_own_units(source, values)
    leading = [
        size for size, role in zip(values.shape, ("time", "z"), strict=False) if role in centres
    ]
    turn = None
    if footprint.turn is not None:
        turn = footprint.turn[target.block.held("y"), target.block.held("x")]
        source.remarks.append("turned to the grid's axes")
    values = values.reshape(*leading, *values.shape[2:])
    return InputField(values, dimensions, at_heights, times, turn)


def require_dimensions(source: Source, centres: tuple[str, ...], target: Target) -> None:
    """A field may leave out time, x and y. Any other dimension must have one point."""
    known = [axis.dimension for role, axis in source.axes.items() if role in (*centres, "time")]
    sizes = source.variable.sizes
    extra = [str(name) for name, size in sizes.items() if name not in known and size != 1]
    lacks_levels = "z" in centres and "z" not in source.axes and len(target.axes["z"]) != 1
    if not (extra or lacks_levels):
        return
    advice = ""
    placed = [axis.dimension for axis in source.axes.values()]
    free = [role for role in centres if role not in source.axes]
    if extra and free and extra[0] not in placed:
        advice = (
            f"; if {extra[0]} is {' or '.join(free)}, name it or its coordinate in "
            "data.coordinates, and else keep one of its points"
        )
    elif extra:
        advice = f"; keep one point of {extra[0]}"
    found = ", ".join(map(str, sizes))
    raise MisfitError(f"has dimensions ({found}); expected ({', '.join(centres)}){advice}")


def describe_axes(source: Source, target: Target) -> list[str]:
    """What a user should hear of how a variable's axes were understood."""
    remarks = [axis.remark for axis in source.axes.values() if axis.remark]
    single = [role for role in "xy" if role not in source.axes or source.axes[role].size == 1]
    if uniform := [role for role in single if len(target.axes[role]) > 1]:
        remarks.append(f"the same all along {' and '.join(uniform)}")
    dataset = source.file.dataset
    for role, name in source.file.settings.data.coordinates.items():
        if role in source.axes and name not in dataset.variables and name not in dataset.dims:
            remarks.append(
                f"the file has no {name} (data.coordinates.{role}), so "
                f"{source.axes[role].dimension} is its {role}"
            )
    return remarks


def _clear_land(
    source: Source,
    values: np.ndarray,
    dimensions: tuple[str, ...],
    target: Target,
    times: np.ndarray,
) -> None:
    """On the grid's own points, values may be missing only on land, where they will be 0."""
    refused = missing = source.is_missing(values)
    if target.wet is not None:
        wet = target.wet if "z" in dimensions else target.wet[0]
        refused = missing & _wet_points(values, dimensions, wet)
    if refused.any():
        first = np.unravel_index(np.argmax(refused), refused.shape)
        axes = {name: axis[target.block.held(name)] for name, axis in target.axes.items()}
        place = ", ".join(
            f"{name} = {(times if name == 'time' else axes[name])[index]:g}"
            for name, index in zip(("time", "z", *dimensions[-2:]), first, strict=True)
            if name in dimensions
        )
        raise MisfitError(
            f"is {values[first]:g} at {place} (missing or infinite at {refused.sum()} of "
            f"{refused.size} points); values may be missing only on land"
        )
    values[missing] = -source.offset


def _wet_points(values: np.ndarray, dimensions: tuple[str, ...], wet: np.ndarray) -> np.ndarray:
    """The mask at the field's own points: a face is wet if there is water on both sides."""
    rows, columns = values.shape[-2:]
    south, west = (int(not dimension.endswith("_f")) for dimension in dimensions[-2:])
    own = wet[..., 1 : 1 + rows, 1 : 1 + columns]
    return np.logical_and(own, wet[..., south : south + rows, west : west + columns])


def in_own_units(source: Source, values: np.ndarray) -> np.ndarray:
    """The same array, converted. Values that no water has are refused."""
    settings = source.file.settings
    values *= source.factor
    values += source.offset
    trusted = source.field in settings.data.units or source.file.member is not None
    if source.wanted_units == "g kg-1" and not trusted and 0 < values.max() < _FRESHEST_SEA:
        source.remarks.append(
            f"{ASSUMED} nearly fresh water; if it is in kg kg-1, set data.units.{source.field}"
        )
    if source.wanted_units != "degC" or trusted:
        return values
    extreme = values.flat[np.abs(values).argmax()]
    if min(abs(extreme), abs(extreme - settings.physics.reference_temperature)) > _HOTTEST_WATER:
        given, other = (extreme - source.offset) / source.factor, "degC" if source.offset else "K"
        advice = f"if it is in {other}, say so with data.units.{source.field}"
        if abs(given - (0.0 if source.offset else 273.15)) > _HOTTEST_WATER:
            advice = "if that marks missing values, declare it as the variable's _FillValue"
        raise MisfitError(f"reaches {given:g}, which is unlikely in {source.units}; {advice}")
    return values
