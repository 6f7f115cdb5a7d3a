"""A variable's levels, brought to the grid's layers."""

import json

import numpy as np

from modesplit.io.data import MisfitError
from modesplit.io.data.axes import FileAxis
from modesplit.io.data.naming.names import text_of
from modesplit.io.data.sigma import following_the_bottom
from modesplit.io.data.source_file import Source
from modesplit.io.data.space.curved import footprint_of
from modesplit.io.data.space.resampling import Footprint, at_heights
from modesplit.io.data.space.target import Target
from modesplit.io.data.space.weights import TOLERANCE, unplaced
from modesplit.io.data_notes import ASSUMED
from modesplit.io.s_coordinate import Sigma
from modesplit.settings import Grid

_FIRST = np.zeros(1, int)
# Levels that end above this share of the depth are likelier to be in other units.
_LEAST_REACH = 0.1
_ROMS_DEPTH = "h"
_SAME_DEPTH = 1e-6  # As a share; wide enough for depths stored in single precision.
_SPACING_KEYS = ("vertical", "theta_s", "theta_b", "critical_depth", "vtransform", "vstretching")


def own_levels(source: Source, target: Target, on_own_points: bool = False) -> np.ndarray | None:
    """The file's levels from the top down, if they are the grid's."""
    axis, own = source.axes.get("z"), target.axes["z"]
    if axis is not None and axis.sigma is not None:
        return _own_sigma_levels(source, axis, axis.sigma, target, on_own_points)
    if axis is None or axis.positions is None or axis.size == 1:
        if (axis.size if axis else 1) != len(own):
            raise unplaced(axis, "z", len(own))
        if axis is not None and axis.bottom_up:
            source.remarks.append("its levels run from the bottom up")
        return _FIRST if axis is None else axis.from_the_top()
    member = source.file.member
    uneven = target.heights is not None or "height" in source.file.dataset
    other_layers = member and uneven and _has_other_layers(member, source.file.settings.grid)
    if axis.size != len(own) or other_layers:
        return None
    order = axis.from_the_top()
    return order if _agree(axis.positions[order], own) else None


def _agree(given: np.ndarray, own: np.ndarray) -> bool:
    return bool((np.abs(given - own) <= TOLERANCE * np.abs(np.diff(own)).min()).all())


def _has_other_layers(member: str, grid: Grid) -> bool:
    its = Grid().model_dump() | json.loads(member)["grid"]
    keys = _SPACING_KEYS[: 2 if grid.theta_s is None else None]
    return any(its[key] != getattr(grid, key) for key in keys)


def _own_sigma_levels(
    source: Source, axis: FileAxis, sigma: Sigma, target: Target, on_own_points: bool
) -> np.ndarray | None:
    """Levels whose heights cannot be worked out must be the grid's own layers."""
    is_placed, order = sigma.heights(np.ones((1, 1))) is not None, axis.from_the_top()
    if is_placed and _ROMS_DEPTH in source.file.dataset:
        return None
    if not _are_the_layers(source, axis, sigma, target):
        if is_placed and on_own_points and target.depth is not None:
            source.remarks.append(f"the file has no h, so its bottom {ASSUMED} the grid's")
            return None
        raise following_the_bottom(
            axis.dimension,
            "the file lacks the h, hc, Cs_r or Vtransform that would place them among the grid's "
            "different layers",
        )
    way = "bottom up" if order[0] else "surface down"
    even = f"; the file gives no stretching, so each {ASSUMED} one layer" * (sigma.curve is None)
    source.remarks.append(f"its levels run from the {way}{even}")
    return order


def _are_the_layers(source: Source, axis: FileAxis, sigma: Sigma, target: Target) -> bool:
    """Whether all that the file says of its levels is true of the grid's, over the same bottom."""
    settings, order, own = source.file.settings, axis.from_the_top(), target.s_centres
    deepest = -target.axes.get("z_f", [-settings.domain.depth])[-1]
    if axis.size != len(target.axes["z"]):
        return False
    if own is None:
        curves = [sigma.fractions] + ([] if sigma.curve is None else [sigma.curve])
        follows = target.heights is None or settings.grid.vertical == "sigma"
        return follows and all(_agree(each[order], target.axes["z"] / deepest) for each in curves)
    depths = np.array([deepest, own.critical_depth or deepest / 2])
    its, ours = sigma.heights(depths), own.heights(depths)
    if its is not None and ours is not None:
        return all(map(_agree, its[order].T, ours.T))
    if sigma.curve is not None and own.curve is not None:
        return _agree(sigma.curve[order], own.curve)
    even = -(np.arange(axis.size) + 0.5) / axis.size
    return any(_agree(sigma.fractions[order], each) for each in (own.fractions, even))


def between_levels(
    source: Source, footprint: Footprint, target: Target, records: np.ndarray
) -> np.ndarray:
    """One record at the heights of the grid's cells. Levels without any value take no part."""
    axis, held = source.axes["z"], ""
    levels = axis.from_the_top()
    nodes: np.ndarray | None
    unmoved = np.zeros((1, 1, 1), bool)
    if axis.sigma is not None:
        depth = _bottom(source, target)
        nodes = axis.sigma.placed_over(depth)[levels]
        if target.depth is not None and _are_the_layers(source, axis, axis.sigma, target):
            same = np.isclose(depth, target.depth, rtol=_SAME_DEPTH, atol=0)
            unmoved = (same | (target.depth == 0))[None]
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
    moved = at_heights(_to_faces(nodes, values), values, _to_faces(heights, values))
    if unmoved.any() and present.all():
        moved = np.where(_to_faces(unmoved, values), values, moved)
        held = " where its h is not the grid's depth"
    if unmoved.all() and present.all():
        source.remarks.append("its levels are the grid's layers")
    else:
        source.remarks.append(f"interpolated from {len(values)} levels to {len(heights)}{held}")
    return moved[None]


def _bottom(source: Source, target: Target) -> np.ndarray:
    """The depth that the file's levels follow, at the grid's cells."""
    if _ROMS_DEPTH not in source.file.dataset:
        assert target.depth is not None
        return target.depth
    bottom = Source(source.file, "depth", _ROMS_DEPTH)
    depth = footprint_of(bottom, target).filled(_FIRST, _FIRST)[0, 0]
    return np.asarray(bottom.factor * depth)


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
    return footprint_of(heights, target).filled(records, levels)[0]


def _to_faces(heights: np.ndarray, values: np.ndarray) -> np.ndarray:
    """A face has its cell's height."""
    extra = np.subtract(values.shape[1:], heights.shape[1:]) * (heights[0].size > 1)
    return np.pad(heights, [(0, 0), *((0, count) for count in extra)], "edge")
