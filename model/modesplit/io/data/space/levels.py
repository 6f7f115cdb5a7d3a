"""A variable's levels, brought to the grid's layers."""

import json

import numpy as np

from modesplit.io.data import MisfitError
from modesplit.io.data.axes import FileAxis
from modesplit.io.data.naming.names import text_of
from modesplit.io.data.sigma import Sigma, following_the_bottom
from modesplit.io.data.source_file import Source
from modesplit.io.data.space.resampling import Footprint, at_heights
from modesplit.io.data.space.target import Target
from modesplit.io.data.space.weights import TOLERANCE, unplaced
from modesplit.io.data_notes import ASSUMED

_FIRST = np.zeros(1, int)
# Levels that end above this share of the depth are likelier to be in other units.
_LEAST_REACH = 0.1
_ROMS_DEPTH = "h"


def own_levels(source: Source, target: Target) -> np.ndarray | None:
    """The file's levels from the top down, if they are the grid's."""
    axis, own = source.axes.get("z"), target.axes["z"]
    if axis is not None and axis.sigma is not None:
        return _own_sigma_levels(source, axis, axis.sigma, target)
    if axis is None or axis.positions is None or axis.size == 1:
        if (axis.size if axis else 1) != len(own):
            raise unplaced(axis, "z", len(own))
        if axis is not None and axis.bottom_up:
            source.remarks.append("its levels run from the bottom up")
        return _FIRST if axis is None else axis.from_the_top()
    member = source.file.member
    uneven = target.heights is not None or "height" in source.file.dataset
    other_layers = member and uneven and _vertical_of(member) != source.file.settings.grid.vertical
    if axis.size != len(own) or other_layers:
        return None
    order = axis.from_the_top()
    return order if _agree(axis.positions[order], own) else None


def _agree(given: np.ndarray, own: np.ndarray) -> bool:
    return bool((np.abs(given - own) <= TOLERANCE * np.abs(np.diff(own)).min()).all())


def _vertical_of(member: str) -> str:
    return str(json.loads(member)["grid"]["vertical"])


def _own_sigma_levels(
    source: Source, axis: FileAxis, sigma: Sigma, target: Target
) -> np.ndarray | None:
    """Levels whose heights the file does not give must be the grid's own layers."""
    if _ROMS_DEPTH in source.file.dataset and sigma.heights(np.ones((1, 1))) is not None:
        return None
    settings, order = source.file.settings, axis.from_the_top()
    own = target.axes["z"] / -target.axes.get("z_f", [-settings.domain.depth])[-1]
    curves = [sigma.fractions] + ([] if sigma.curve is None else [sigma.curve])
    follows = target.heights is None or settings.grid.vertical == "sigma"
    if not (follows and axis.size == len(own) and all(_agree(each[order], own) for each in curves)):
        raise following_the_bottom(
            axis.dimension,
            "the file lacks the h, hc, Cs_r or Vtransform that would place them among the grid's "
            "different layers",
        )
    way = "bottom up" if order[0] else "surface down"
    even = f"; the file gives no stretching, so each {ASSUMED} one layer" * (sigma.curve is None)
    source.remarks.append(f"its levels run from the {way}{even}")
    return order


def between_levels(
    source: Source, footprint: Footprint, target: Target, records: np.ndarray
) -> np.ndarray:
    """One record at the heights of the grid's cells. Levels without any value take no part."""
    axis, held = source.axes["z"], ""
    levels = axis.from_the_top()
    if axis.sigma is not None:
        bottom = Source(source.file, "depth", _ROMS_DEPTH)
        depth = Footprint(bottom, target.axes, target.block).filled(_FIRST, _FIRST)[0, 0]
        nodes = axis.sigma.heights(bottom.factor * depth)
        assert nodes is not None
        nodes = nodes[levels]
    else:
        assert axis.positions is not None
        _require_reach(axis, -axis.positions.min(), -target.axes["z"][-1])
        if (nodes := _member_heights(source, target, records, levels)) is None:
            floor = target.axes.get("z_f", target.axes["z"])[-1]
            levels = levels[: 1 + np.searchsorted(-axis.positions[levels], -floor)]
            nodes = axis.positions[levels, None, None]
    values = footprint.filled(records, levels, leave_empty=True)[0]
    present = ~np.isnan(values[:, 0, 0])
    if axis.positions is not None:
        last = axis.positions[levels[present][-1]]
        held = f", holding its values below {-last:g} m" * bool(last > target.axes["z"][-1])
    if not present.all():
        nodes, values = nodes[present], values[present]
    heights = target.axes["z"][:, None, None] if target.heights is None else target.heights
    source.remarks.append(f"interpolated from {len(values)} levels to {len(heights)}{held}")
    return at_heights(_to_faces(nodes, values), values, _to_faces(heights, values))[None]


def _require_reach(axis: FileAxis, reached: float, needed: float) -> None:
    if reached < _LEAST_REACH * needed:
        unknown = f", or give {axis.dimension} its units if they are not metres"
        raise MisfitError(
            f"its levels end at {reached:g} m, but the grid's go down to {needed:g} m; use a file "
            f"that reaches deeper{unknown * (not text_of(axis.attributes, 'units'))}"
        )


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
