"""Interpolation where the file's grid or the model's is curvilinear or unevenly spaced.

Each of the model's centres is placed among the file's points, in fractions of the file's indices,
and takes the bilinear mean of the four around it.
"""

import math
import re
from contextlib import suppress

import numpy as np
from scipy import sparse

from modesplit.io.data import MisfitError
from modesplit.io.data.axes import FileAxis
from modesplit.io.data.naming.names import text_of
from modesplit.io.data.source_file import Source
from modesplit.io.data.space.locating import angle_from_east, in_space, locate
from modesplit.io.data.space.positions import Positions, is_curved_member, positions_of
from modesplit.io.data.space.resampling import FACE_AXIS, ROMS_AXES, Channels, Footprint
from modesplit.io.data.space.target import Places, Target, places_of
from modesplit.io.data.space.weights import (
    AVERAGED_FROM,
    TOLERANCE,
    GridAxis,
    ascending,
    require_same_kind,
)
from modesplit.settings import Boundary

_GEOGRAPHIC_COMPONENT = re.compile(r"eastward|northward", re.IGNORECASE)
# The samples that make the mean over a cell: along each of its sides, and in the whole grid.
_MOST_SAMPLES, _MOST_SAMPLES_IN_ALL = 16, 2**22
_FACE_TOLERANCE = 0.25  # In cells. On an uneven grid, a centre is not midway between its faces.


def footprint_of(source: Source, target: Target, places: Places | None = None) -> Footprint:
    """Where the grid, or some `places` beside its centres, lie in a variable of any shape."""
    settings = source.file.settings
    if not settings.grid.is_irregular and (straight := _on_straight_axes(source, target)):
        return straight
    places = places or places_of(settings, target.axes)
    own: Footprint | None
    if (positions := positions_of(source)) is None:
        own = Footprint(source, target.axes, target.block, by_index=True)
    else:
        own = _own_points(source, target, positions, places)
    is_uniform = all(source.axes[role].size == 1 for role in "yx" if role in source.axes)
    if own is not None and (is_uniform or _points_east_or_north(source)):
        own.turn = _turn(source, -places.angle)
    if own is not None and (positions is None or own.turn is None or own.dimensions == ("y", "x")):
        return own
    assert positions is not None
    return _Scattered(source, target, positions, places)


def _on_straight_axes(source: Source, target: Target) -> Footprint | None:
    if any(axis.plane is not None for axis in source.axes.values()) or is_curved_member(source):
        return None
    try:
        footprint = Footprint(source, target.axes, target.block)
    except MisfitError:
        unplaced = any(source.axes[role].positions is None for role in source.axes.keys() & {*"yx"})
        if unplaced and positions_of(source):  # Its faces lie between centres that have positions.
            return None
        raise
    return footprint if footprint.is_straight else None


def _points_east_or_north(source: Source) -> bool:
    """Whether a component says that it points east or north, and not along its grid."""
    if source.file.member is not None:
        return False
    described = (text_of(source.variable.attrs, key) for key in ("standard_name", "long_name"))
    return bool(_GEOGRAPHIC_COMPONENT.search(" ".join([source.name, *described])))


def _turn(source: Source, angle: np.ndarray) -> np.ndarray | None:
    return angle if source.field in FACE_AXIS and angle.any() else None


def _own_points(
    source: Source, target: Target, positions: Positions, places: Places
) -> Footprint | None:
    """The file taken cell by cell, if it has the grid's sizes and lies where the grid does."""
    own = None
    with suppress(MisfitError):
        own = Footprint(source, target.axes, target.block, by_index=True)
    if own is None:
        return None
    if positions.in_degrees not in (None, places.in_degrees):  # They cannot be compared.
        is_roms = all(ROMS_AXES.fullmatch(source.axes[role].dimension) for role in positions.values)
        return own if source.file.settings.grid.file and is_roms else None
    given = (positions.at(role, *own.indices.values()) for role in "xy")
    x, y = (ours if its is None else its for its, ours in zip(given, places[:2], strict=True))
    if x.shape != y.shape:
        return None
    its, ours = in_space(x, y, places.in_degrees), in_space(*places[:3])
    tolerance = TOLERANCE
    for axis, dimension in enumerate(own.dimensions):
        if dimension.endswith("_f") and its.shape[axis] > 1:
            its = np.delete(its + np.roll(its, -1, axis), -1, axis) / 2
            tolerance = _FACE_TOLERANCE
    spacings = [np.gradient(ours, axis=axis) for axis in (0, 1) if ours.shape[axis] > 1]
    width = np.linalg.norm(spacings or [ours + np.inf], axis=-1).min(axis=0)
    shared = slice(its.shape[0]), slice(its.shape[1])
    away = np.linalg.norm(its - ours[shared], axis=-1)
    return None if (away > tolerance * width[shared]).any() else own


class _Scattered(Footprint):
    """All fields come to the centres, so that the two components of a vector can be turned."""

    def __init__(
        self, source: Source, target: Target, positions: Positions, places: Places
    ) -> None:
        self._source, self._boundaries = source, target.block.boundaries
        self.dimensions, self.shape, self.is_own = ("y", "x"), places.x.shape, False
        self.held = tuple(map(target.block.held, self.dimensions))
        self._cells = self.shape
        self._grid_key = repr((places.digest, self._boundaries))
        for role in "yx":
            if role in source.axes and source.axes[role].size > 1:
                kind = source.axes[role]._replace(in_degrees=positions.in_degrees)
                require_same_kind(kind, places.in_degrees)
        place = _among_planes if positions.are_planes else _along_lines
        orders, fractions, angle = place(source, positions, places)
        self.turn = _turn(source, angle - places.angle)
        self._require_cover(target, places, orders, fractions)
        samples = _samples(fractions)
        self.averages = samples.shape[1] > 1
        self.indices, self._matrix = _bilinear_weights(orders, samples)

    def means(self, record: int, level: int, channels: Channels) -> np.ndarray:
        first, parts = 0, []
        for values in self._slabs(record, level):
            weights = self._matrix[:, first : first + values.size]
            parts.append([weights @ each.ravel() for each in channels(values)])
            first += values.size
        return np.asarray(np.sum(parts, axis=0).reshape(-1, *self.shape))

    def _require_cover(
        self, target: Target, places: Places, orders: list[np.ndarray], fractions: np.ndarray
    ) -> None:
        """The file's cells must hold the centres of the water. Its faces may end a cell short."""
        outside = np.zeros(self.shape, bool)
        for role, order, own in zip("yx", orders, fractions, strict=True):
            reach = TOLERANCE + (1.0 if FACE_AXIS.get(self._source.field) == role else 0.5)
            outside |= (own < -reach) | (own > len(order) - 1 + reach)
        outside = outside[self.held] & (True if target.depth is None else target.depth > 0)
        if outside.any():
            x, y = (own[self.held][outside][0] for own in places[:2])
            raise MisfitError(
                f"does not cover the grid, whose cell at x = {x:g}, y = {y:g} "
                f"({'degrees' if places.in_degrees else 'm'}) lies outside it; use a file of a "
                "larger region"
            )


_Placed = tuple[list[np.ndarray], np.ndarray, np.ndarray]


def _among_planes(source: Source, positions: Positions, places: Places) -> _Placed:
    """The file's indices along y and x, the centres' fractions of them, and a component's angle."""
    orders = [np.arange(source.axes[role].size) for role in "yx"]
    x, y = (positions.at(role, *orders) for role in "xy")
    assert x is not None
    assert y is not None
    found = locate(in_space(x, y, places.in_degrees), in_space(*places[:3]).reshape(-1, 3))
    angle = np.zeros(places.x.shape)
    if source.field in FACE_AXIS and not _points_east_or_north(source):
        is_along_x = FACE_AXIS[source.field] == "x"
        step = found.steps[:, int(is_along_x)].reshape(*angle.shape, 3)
        angle = angle_from_east(step, *places[:3]) - np.pi / 2 * (not is_along_x)
    return orders, found.indices.T.reshape(2, *angle.shape), angle


def _along_lines(source: Source, _positions: Positions, places: Places) -> _Placed:
    """The same for a file with straight axes, whose components point east and north."""
    orders, fractions = zip(
        *(
            _along(source.axes.get(role), role, points, places.in_degrees)
            for role, points in zip("yx", (places.y, places.x), strict=True)
        ),
        strict=True,
    )
    return list(orders), np.array(fractions), np.zeros(places.x.shape)


def _along(
    axis: FileAxis | None, role: str, points: np.ndarray, in_degrees: bool
) -> tuple[np.ndarray, np.ndarray]:
    if axis is None or axis.size == 1:
        return np.zeros(1, int), np.zeros(points.shape)
    if in_degrees and role == "x":
        points = np.unwrap(np.unwrap(points, period=360), period=360, axis=0)
    order, nodes = ascending(axis, GridAxis(role, points, 1, 1.0, Boundary.WALL, in_degrees))
    lower = np.clip(np.searchsorted(nodes, points) - 1, 0, len(nodes) - 2)
    return order, lower + (points - nodes[lower]) / np.diff(nodes)[lower]


def _samples(centres: np.ndarray) -> np.ndarray:
    """Fractional indices as [j or i, sample, cell]: the centres, or points all over each cell."""
    samples = centres[:, None]
    most = min(_MOST_SAMPLES, max(math.isqrt(_MOST_SAMPLES_IN_ALL // centres[0].size), 1))
    for axis in (1, 2):
        if centres.shape[axis] == 1:
            continue
        # The lesser of the steps to the two neighbours, since one may cross the file's seam.
        steps = np.diff(centres, axis=axis)
        before = np.concatenate([steps.take([0], axis), steps], axis)
        after = np.concatenate([steps, steps.take([-1], axis)], axis)
        side = np.where(np.abs(before) < np.abs(after), before, after)
        length = np.abs(side).max(axis=0)
        if (is_coarse := length >= AVERAGED_FROM).any():
            count = min(math.ceil(length.max()), most)
            shifts = ((np.arange(count) + 0.5) / count - 0.5)[:, None, None, None]
            spread = samples[:, None] + shifts * (side * is_coarse)[:, None, None]
            samples = spread.reshape(2, -1, *centres.shape[1:])
    return samples.reshape(2, samples.shape[1], -1)


def _bilinear_weights(
    orders: list[np.ndarray], samples: np.ndarray
) -> tuple[dict[str, np.ndarray], sparse.csc_array]:
    """The rows and columns to read, and the weights of their points in each cell."""
    indices, corners, shares = {}, [], []
    for role, order, own in zip("yx", orders, samples, strict=True):
        inside = np.clip(own, 0, len(order) - 1)
        lower = np.floor(inside).astype(int)
        pair = order[np.array([lower, np.minimum(lower + 1, len(order) - 1)])]
        indices[role] = _stretches(pair)
        corners.append(np.searchsorted(indices[role], pair))
        shares.append(np.array([1 - (inside - lower), inside - lower]))
    points = corners[0][:, None] * len(indices["x"]) + corners[1]
    weights = shares[0][:, None] * shares[1] / samples.shape[1]
    cells, used = np.broadcast_to(np.arange(samples.shape[2]), points.shape), weights > 1e-12
    shape = samples.shape[2], len(indices["y"]) * len(indices["x"])
    return indices, sparse.csc_array((weights[used], (cells[used], points[used])), shape=shape)


def _stretches(needed: np.ndarray) -> np.ndarray:
    """All indices from the least to the greatest, but for a gap that spans most of them."""
    distinct = np.unique(needed)
    whole, gaps = np.arange(distinct[0], distinct[-1] + 1), np.diff(distinct)
    if gaps.max(initial=0) < len(whole) / 2:
        return whole
    return whole[(whole <= distinct[gaps.argmax()]) | (whole >= distinct[gaps.argmax() + 1])]
