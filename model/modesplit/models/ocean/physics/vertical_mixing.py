"""Vertical mixing and bottom drag: the ocean's stiff term, swept across many columns at once."""

from typing import NamedTuple

import numpy as np

from modesplit.grid.geometry import Cells
from modesplit.grid.operators import mean_below
from modesplit.kernels import (
    Frozen,
    Row,
    Tile,
    Tiling,
    callable_in_kernels,
    compiled,
    inlined,
    packs,
    row,
    spare,
    tiled,
    where,
)
from modesplit.stepping.stiff import StiffTerm

_SCALE, _DRAG, _REACH, _PULL, _LOSS, _RATIOS = range(6)


def mixing_rows(levels: int) -> int:
    """The spare rows of an implicit solve."""
    return _RATIOS + levels


callable_in_kernels(mixing_rows)


class Mixing(NamedTuple):
    """∂z(κ ∂z q), with no flux at the top and a flux drag × q at the bottom.

    κ is the `coefficient`, plus the `extra` below each cell. That and the drag may be empty.
    """

    cells: Frozen[Cells]
    stretch: np.ndarray
    coefficient: float
    extra: np.ndarray
    drag: np.ndarray


class VerticalMixing(StiffTerm):
    """The mixing by itself, for the treatments that a sweep does not include."""

    def __init__(self, tiling: Tiling, mixing: Frozen[Mixing]) -> None:
        self.window, self._columns = slice(tiling.first, tiling.last), (tiling, mixing)

    def add_rate(self, factor: float, values: np.ndarray, result: np.ndarray) -> None:
        _add_mixing(*self._columns, factor, values, result)

    def solve(self, factor: float, values: np.ndarray) -> None:
        _mix_implicitly(*self._columns, factor, values)


class _Floor(NamedTuple):
    """What joins one level to the next. Below the lowest there is no gap."""

    coefficient: float
    extra: Row
    has_extra: bool
    inverse_gap: Row
    lowest: bool


@inlined
def _floor_of(tile: Tile, mixing: Mixing, level: int, levels: int) -> _Floor:
    gap, extra = row(mixing.cells[0].inverse_gap, level, tile), row(mixing.extra, level, tile)
    return _Floor(mixing.coefficient, extra, len(mixing.extra) > 0, gap, level + 1 == levels)


@inlined
def _coupling(floor: _Floor, i: int) -> float:
    """κ over the resting distance to the next wet centre below."""
    coefficient = floor.coefficient + floor.extra[i] if floor.has_extra else floor.coefficient
    return 0.0 if floor.lowest else coefficient * floor.inverse_gap[i]


@inlined
def _at_bottom(floor: _Floor, drag: float, i: int) -> float:
    """The drag in a column's last wet cell, and in the dry ones below, where it does nothing."""
    return drag if floor.lowest else where(floor.inverse_gap[i] > 0.0, 0.0, drag)


@tiled
def _add_mixing(
    tile: Tile, frozen: Frozen[Mixing], span: float, field: np.ndarray, result: np.ndarray
) -> None:
    mixing, cells, levels = frozen[0], frozen[0].cells[0], len(field)
    inverse_stretch, flux, stretch = spare(tile, 0), spare(tile, 1), row(mixing.stretch, 0, tile)
    for i in packs(0, tile.points):
        inverse_stretch[i], flux[i] = 1.0 / mean_below(stretch, i, cells.shift), 0.0
    for level in range(levels):
        values, next_values = row(field, level, tile), row(field, level + 1, tile)
        inverse_thickness, total = (
            row(cells.inverse_thickness, level, tile),
            row(result, level, tile),
        )
        floor = _floor_of(tile, mixing, level, levels)
        for i in packs(0, tile.points):
            gain = inverse_stretch[i] * _coupling(floor, i) * (next_values[i] - values[i])
            loss = flux[i]
            if len(mixing.drag):
                loss += _at_bottom(floor, row(mixing.drag, 0, tile)[i], i) * values[i]
            total[i] += span * (gain - loss) * inverse_stretch[i] * inverse_thickness[i]
            flux[i] = gain


@tiled
def _mix_implicitly(tile: Tile, mixing: Frozen[Mixing], span: float, field: np.ndarray) -> None:
    dragged = len(mixing[0].drag) > 0
    for level in range(len(field)):
        descend_mixing(tile, mixing, span, level, len(field))
        values, above = row(field, level, tile), row(field, level - 1, tile)
        for i in packs(0, tile.points):
            values[i] = eliminated(tile, dragged, level, values[i], above, i)
    substitute(tile, field)


@compiled
def descend_mixing(
    tile: Tile, frozen: Frozen[Mixing], span: float, level: int, levels: int
) -> None:
    """One level's coefficients in the Thomas solve of q⁺ − span × mixing(q⁺) = q.

    On the way down each value is pulled towards the one above, and on the way up towards the one
    below. Only differences enter, so a uniform column stays exactly uniform.
    """
    mixing, cells, dragged = frozen[0], frozen[0].cells[0], len(frozen[0].drag) > 0
    scale, drag, reach = spare(tile, _SCALE), spare(tile, _DRAG), spare(tile, _REACH)
    if level == 0:
        for i in packs(0, tile.points):
            stretch = mean_below(row(mixing.stretch, 0, tile), i, cells.shift)
            scale[i], reach[i] = span / (stretch * stretch), 0.0
            if dragged:
                drag[i] = span * row(mixing.drag, 0, tile)[i] / stretch
    thickness, ratio = row(cells.thickness, level, tile), spare(tile, _RATIOS + level)
    pull, loss, floor = (
        spare(tile, _PULL),
        spare(tile, _LOSS),
        _floor_of(tile, mixing, level, levels),
    )
    for i in packs(0, tile.points):
        above, below = reach[i], scale[i] * _coupling(floor, i)
        friction = _at_bottom(floor, drag[i], i) if dragged else 0.0
        own = thickness[i] + above + friction
        inverse = where(own > 0.0, 1.0 / (own * (own + below)), 0.0)  # One division for two.
        share, inverse_own = below * own * inverse, (own + below) * inverse
        ratio[i], reach[i], pull[i] = share, share * own, above * inverse_own
        if dragged:
            loss[i] = friction * inverse_own


@inlined
def eliminated(tile: Tile, dragged: bool, level: int, value: float, above: Row, i: int) -> float:
    """What the way down leaves of a value."""
    change = spare(tile, _PULL)[i] * (above[i] - value) if level > 0 else 0.0
    return value + (change - spare(tile, _LOSS)[i] * value if dragged else change)


@compiled
def substitute(tile: Tile, field: np.ndarray) -> None:
    """The way up."""
    for level in range(len(field) - 2, -1, -1):
        values, below = row(field, level, tile), row(field, level + 1, tile)
        ratio = spare(tile, _RATIOS + level)
        for i in packs(0, tile.points):
            values[i] += ratio[i] * (below[i] - values[i])
