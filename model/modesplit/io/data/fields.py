"""Fields from a user's file, in the model's units and on its grid."""

import json
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from modesplit.io.data import MisfitError
from modesplit.io.data.resampling import Footprint, at_heights
from modesplit.io.data.source import Source
from modesplit.io.data.weights import TOLERANCE, unplaced
from modesplit.ranks import Block

_FIRST, _STEADY = np.zeros(1, int), np.zeros(1)
_HOTTEST_WATER = 150.0  # In degC; what is hotter is likelier to be in kelvin.
# Levels that end above this share of the depth are likelier to be in other units.
_LEAST_REACH = 0.1


class Target(NamedTuple):
    """The grid that fields are brought to. `axes` are those of the whole grid.

    `wet` covers the block's cells and one ring more; outside it, missing values are read as 0.
    `heights` are those of the block's cells, where they differ from the axis z.
    """

    axes: Mapping[str, np.ndarray]
    block: Block
    wet: np.ndarray | None = None
    heights: np.ndarray | None = None


class InputField(NamedTuple):
    """The block's values along `dimensions`. `at_heights` if they were interpolated to its cells.

    `times` are those of the records, if it has that dimension.
    """

    values: np.ndarray
    dimensions: tuple[str, ...]
    at_heights: bool = False
    times: np.ndarray = _STEADY


def fit(
    source: Source,
    centres: tuple[str, ...],
    target: Target,
    records: np.ndarray = _FIRST,
    times: np.ndarray = _STEADY,
) -> InputField:
    """Some records of a variable, along the dimensions `centres` or on the faces between them."""
    require_dimensions(source, centres, target)
    footprint = Footprint(source, target.axes, target.block)
    dimensions = (*centres[:-2], *footprint.dimensions)
    levels = _own_levels(source, target) if "z" in centres else _FIRST
    between_levels = False
    if footprint.is_own and levels is not None:
        values = footprint.own_values(records, levels)
        _clear_land(source, values, dimensions, target, times)
    else:
        vertical = source.axes.get("z") if "z" in centres else None
        between_levels = vertical is not None and vertical.positions is not None
        source.remarks += [footprint.describe()] * (not footprint.is_own)
        if levels is None or (between_levels and len(levels) > 1):
            values = _between_levels(source, footprint, target, records)
        else:
            values = footprint.filled(records, levels)
    values = _in_own_units(source, values)
    leading = [
        size for size, role in zip(values.shape, ("time", "z"), strict=False) if role in centres
    ]
    return InputField(
        values.reshape(*leading, *values.shape[2:]), dimensions, between_levels, times
    )


def require_dimensions(source: Source, centres: tuple[str, ...], target: Target) -> None:
    """Beside time, a dimension may be added or left out only if it has one point."""
    known = [axis.dimension for role, axis in source.axes.items() if role in (*centres, "time")]
    extra = [size for name, size in source.variable.sizes.items() if name not in known]
    absent = [len(target.axes[role]) for role in centres if role not in (*source.axes, "time")]
    if any(size != 1 for size in (*extra, *absent)):
        found = ", ".join(map(str, source.variable.dims))
        raise MisfitError(f"has dimensions ({found}); expected ({', '.join(centres)})")


def _own_levels(source: Source, target: Target) -> np.ndarray | None:
    """The file's levels from the top down, if they are the grid's."""
    axis, own = source.axes.get("z"), target.axes["z"]
    if axis is None or axis.positions is None or axis.size == 1:
        if (size := axis.size if axis else 1) != len(own):
            raise unplaced(axis, "z", len(own))
        return np.arange(size)
    member = source.file.member
    uneven = target.heights is not None or "height" in source.file.dataset
    other_layers = member and uneven and _vertical_of(member) != source.file.settings.grid.vertical
    if axis.size != len(own) or other_layers:
        return None
    order = np.argsort(-axis.positions)
    fits = np.abs(axis.positions[order] - own) <= TOLERANCE * np.abs(np.diff(own)).min()
    return order if fits.all() else None


def _vertical_of(member: str) -> str:
    return str(json.loads(member)["grid"]["vertical"])


def _between_levels(
    source: Source, footprint: Footprint, target: Target, records: np.ndarray
) -> np.ndarray:
    positions, deepest = source.axes["z"].positions, target.axes["z"][-1]
    assert positions is not None
    levels = np.argsort(-positions)
    if positions.min() > _LEAST_REACH * deepest:
        raise MisfitError(
            f"its levels end at {-positions.min():g} m, but the grid's go down to {-deepest:g} m; "
            f"check the units of {source.axes['z'].dimension}"
        )
    nodes = _member_heights(source, target, records, levels)
    if nodes is None:
        bottom = target.axes.get("z_f", target.axes["z"])[-1]
        levels = levels[: 1 + np.searchsorted(-positions[levels], -bottom)]
        nodes = positions[levels, None, None]
    values = footprint.filled(records, levels)[0]
    heights = target.axes["z"][:, None, None] if target.heights is None else target.heights
    held = f", holding its values below {-positions.min():g} m" * bool(positions.min() > deepest)
    source.remarks.append(f"interpolated from {len(levels)} levels to {len(heights)}{held}")
    return at_heights(_to_faces(nodes, values), values, _to_faces(heights, values))[None]


def _member_heights(
    source: Source, target: Target, records: np.ndarray, levels: np.ndarray
) -> np.ndarray | None:
    """Over an uneven bottom, a member's cells do not lie at the heights z."""
    file = source.file
    if file.member is None:
        return None
    if "height" not in file.dataset:
        own = json.loads(file.member)
        has_all = own["output"]["variables"] is None
        if own["grid"]["vertical"] == "sigma" and not has_all:
            raise MisfitError(
                "lies on sigma layers whose heights were not written; add height to the "
                "output.variables of the run that made it"
            )
        return None
    heights = Source(file, "height", "height")
    return Footprint(heights, target.axes, target.block).filled(records, levels)[0]


def _to_faces(heights: np.ndarray, values: np.ndarray) -> np.ndarray:
    """A face has its cell's height."""
    extra = np.subtract(values.shape[1:], heights.shape[1:]) * (heights[0].size > 1)
    return np.pad(heights, [(0, 0), *((0, count) for count in extra)], "edge")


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


def _in_own_units(source: Source, values: np.ndarray) -> np.ndarray:
    settings = source.file.settings
    values *= source.factor
    values += source.offset
    trusted = source.field in settings.data.units or source.file.member is not None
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
