"""The outlines of the cells at their true positions on a map, and true depths in a section.

They follow from the auxiliary coordinates at the centres, for a field on any points.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from modesplit.io.grids.coordinates import BOTTOM, GEOGRAPHIC, HEIGHT, PLANAR

LAND = "#bcc3cb"
KILOMETRES_FROM = 5000
# The key, among what is known of a grid, of whether its axes x and y are in degrees.
IN_DEGREES = "in_degrees"
# A map that is longer than this many times its width is stretched to fill its frame.
_LONGEST_TRUE_SHAPE = 4


class Outline(NamedTuple):
    """`across` and `up` are the cells' corners, with one more row and column than the picture.

    `aspect` is the length of a unit of `up` over that of `across`, if the shape is to be kept.
    """

    across: np.ndarray
    up: np.ndarray
    labels: tuple[str, str]
    land: np.ndarray
    aspect: float | None = None


def map_outline(known: Mapping[str, np.ndarray], points: Mapping[str, int]) -> Outline | None:
    """For a field on a y and an x axis with so many `points`, if their positions are `known`."""
    pair = next((own for own in (GEOGRAPHIC, PLANAR) if _holds(known, own[0])), None)
    if pair is None:
        return None
    (rows, row_count), (columns, column_count) = points.items()
    x, y = (
        _bounds(_bounds(known[name], 0, rows, row_count), 1, columns, column_count) for name in pair
    )
    if pair == GEOGRAPHIC:
        labels, aspect = ("longitude (°E)", "latitude (°N)"), 1 / np.cos(np.radians(y.mean()))
    else:
        units, size = _units_for(np.abs([x, y]).max())
        x, y, labels, aspect = x / size, y / size, (f"x ({units})", f"y ({units})"), 1.0
    shape = aspect * np.ptp(y) / np.ptp(x)
    is_kept = max(shape, 1 / shape) <= _LONGEST_TRUE_SHAPE
    land = _on_points(_on_points(known[BOTTOM] == 0, 0, rows, row_count), 1, columns, column_count)
    return Outline(x, y, labels, land, float(aspect) if is_kept else None)


def section_cut(known: Mapping[str, np.ndarray]) -> tuple[str, int] | None:
    """The axis and the index of the middle row or column, whichever crosses more of the slope."""
    if not _holds(known, HEIGHT):
        return None
    depth, cuts = known[BOTTOM], []
    for axis, name in enumerate("yx"):
        lines = np.moveaxis(depth, axis, 0)
        wet = np.flatnonzero(lines.any(axis=1))
        index = int(wet[np.abs(wet - len(lines) // 2).argmin()])
        cuts.append((np.ptp(lines[index]), lines.shape[1], name, index))
    return max(cuts)[2:]


def section_outline(
    known: Mapping[str, np.ndarray], points: Mapping[str, int], index: int
) -> Outline | None:
    """For a field on a z axis and one other, which is cut at an `index` of the third.

    `known` must hold the centres of that other axis too.
    """
    if not _holds(known, HEIGHT):
        return None
    (levels, _), (along, count) = points.items()
    axis = "xy".index(along[0])
    depth = known[BOTTOM].take(index, axis, mode="clip")
    heights = known[HEIGHT].take(index, axis + 1, mode="clip")
    inner = heights if levels.endswith("_f") else (heights[1:] + heights[:-1]) / 2
    interfaces = np.vstack([0 * depth, np.where(np.isnan(inner), -depth, inner), -depth])
    # Beside land, the water keeps its own depths up to the coast.
    wet = np.broadcast_to(depth > 0, interfaces.shape)
    total, share = (_between(own * 1.0, along, count) for own in (interfaces, wet))
    up = np.divide(total, share, out=np.zeros_like(total), where=share > 0)
    across = _bounds(known[along[0]], 0, along, count)
    units, size = ("degrees", 1.0) if known.get(IN_DEGREES) else _units_for(np.abs(across).max())
    dry = np.isnan(heights)
    dry = np.vstack([dry, dry[-1:]]) if levels.endswith("_f") else dry
    labels = f"{along[0]} ({units})", "height at rest (m)"
    land = _on_points(dry, 1, along, count)
    return Outline(np.broadcast_to(across / size, up.shape), up, labels, land)


def _holds(known: Mapping[str, np.ndarray], name: str) -> bool:
    return name in known and bool(np.isfinite(known[name]).any())


def _units_for(largest: float) -> tuple[str, float]:
    return ("km", 1e3) if largest >= KILOMETRES_FROM else ("m", 1.0)


def _bounds(centres: np.ndarray, axis: int, name: str, count: int) -> np.ndarray:
    """Along one axis, the bounds of `count` centres or faces. A face's are the centres."""
    padding = [(int(own == axis),) * 2 for own in range(centres.ndim)]
    longer = np.moveaxis(np.pad(centres, padding, "reflect", reflect_type="odd"), axis, 0)
    bounds = longer[: count + 1] if name.endswith("_f") else (longer[1:] + longer[:-1]) / 2
    return np.moveaxis(bounds, 0, axis)


def _between(columns: np.ndarray, name: str, count: int) -> np.ndarray:
    """Like `_bounds` along a section, but level beyond its ends."""
    longer = np.pad(columns, ((0, 0), (1, 1)), "edge")
    return longer[:, : count + 1] if name.endswith("_f") else (longer[:, 1:] + longer[:, :-1]) / 2


def _on_points(land: np.ndarray, axis: int, name: str, count: int) -> np.ndarray:
    """A face is land if the cell on either side of it is."""
    if not name.endswith("_f"):
        return land
    before, after = (land.take(np.arange(count) - by, axis, mode="clip") for by in (1, 0))
    return np.asarray(before | after)
