"""Vertical mixing and bottom drag: the ocean's stiff term, swept across many columns at once.

In a column of layers with resting thickness h, which are all stretched by a factor s,

    ∂q[k]/∂t = (F[k] − F[k − 1] − r q[k]) / (s h[k])
    F[k] = κ (q[k + 1] − q[k]) / (s Δz[k])

Δz is the resting distance between centres. F is zero at the surface and at the bottom, and the
drag r acts only in the last wet cell. An implicit step is a tridiagonal system, which the Thomas
algorithm solves: `factorise_level` and `eliminate` go down the column, and `back_substitute` up.
"""

from typing import NamedTuple

import numpy as np

from modesplit.grid.geometry import Cells
from modesplit.grid.operators import mean_below
from modesplit.kernels import (
    Frozen,
    Row,
    Stack,
    Tile,
    Tiling,
    compiled,
    inlined,
    outlined,
    packs,
    row,
    rows_needed,
    scratch,
    tiled,
    where,
)
from modesplit.stepping.stiff import StiffTerm


class SolveRows(NamedTuple):
    """The scratch rows of an implicit solve. `factorise_level` defines them."""

    scale: Row
    drag: Row
    coupling_above: Row
    from_above: Row
    lost: Row
    from_below: Stack


class _ExplicitRows(NamedTuple):
    inverse_stretch: Row
    flux: Row


def mixing_rows(levels: int) -> int:
    """The spare rows that the tiling of a `VerticalMixing` needs."""
    return max(rows_needed(SolveRows, depth=levels), rows_needed(_ExplicitRows))


class Mixing(NamedTuple):
    """∂z(κ ∂z q), with no flux at the top and a flux drag × q at the bottom.

    κ is the `coefficient`, plus the `extra` below each cell, which is given in the tracers'
    columns and averaged to the `cells`. That and the drag may be empty.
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
    shift: int
    inverse_gap: Row
    lowest: bool


@inlined
def _floor_of(tile: Tile, mixing: Mixing, level: int, levels: int) -> _Floor:
    gap, extra = row(mixing.cells.inverse_gap, level, tile), row(mixing.extra, level, tile)
    has_extra, shift = len(mixing.extra) > 0, mixing.cells.shift
    return _Floor(mixing.coefficient, extra, has_extra, shift, gap, level + 1 == levels)


@inlined
def _coupling(floor: _Floor, i: int) -> float:
    """κ over the resting distance to the next wet centre below."""
    own = floor.coefficient
    coefficient = own + mean_below(floor.extra, i, floor.shift) if floor.has_extra else own
    return 0.0 if floor.lowest else coefficient * floor.inverse_gap[i]


@inlined
def _at_bottom(floor: _Floor, drag: float, i: int) -> float:
    """The drag in a column's last wet cell, and in the dry ones below, where it does nothing."""
    return drag if floor.lowest else where(floor.inverse_gap[i] > 0.0, 0.0, drag)


@tiled
def _add_mixing(
    tile: Tile, mixing: Frozen[Mixing], span: float, field: np.ndarray, result: np.ndarray
) -> None:
    """result += span × ∂q/∂t."""
    cells, levels, stretch = mixing.cells, len(field), row(mixing.stretch, 0, tile)
    drag, dragged = row(mixing.drag, 0, tile), len(mixing.drag) > 0
    inverse_stretch, flux = scratch(tile, _ExplicitRows)
    for i in packs(0, tile.points):
        inverse_stretch[i], flux[i] = 1.0 / mean_below(stretch, i, cells.shift), 0.0
    for level in range(levels):
        values, next_values = row(field, level, tile), row(field, level + 1, tile)
        inverse_thickness = row(cells.inverse_thickness, level, tile)
        total = row(result, level, tile)
        floor = _floor_of(tile, mixing, level, levels)
        for i in packs(0, tile.points):
            gain = inverse_stretch[i] * _coupling(floor, i) * (next_values[i] - values[i])
            loss = flux[i]
            if dragged:
                loss += _at_bottom(floor, drag[i], i) * values[i]
            total[i] += span * (gain - loss) * inverse_stretch[i] * inverse_thickness[i]
            flux[i] = gain


@compiled
def add_bottom_stress(
    tile: Tile, mixing: Frozen[Mixing], stress: Row, level: int, levels: int, rate: Row
) -> None:
    """rate −= stress / resting thickness, in the cells of a level that lie on the bottom."""
    inverse_thickness = row(mixing.cells.inverse_thickness, level, tile)
    floor = _floor_of(tile, mixing, level, levels)
    for i in packs(0, tile.points):
        rate[i] -= _at_bottom(floor, stress[i], i) * inverse_thickness[i]


@tiled
def _mix_implicitly(tile: Tile, mixing: Frozen[Mixing], span: float, field: np.ndarray) -> None:
    """Replace q by the q⁺ that solves q⁺ − span × ∂q⁺/∂t = q."""
    rows, dragged = scratch(tile, SolveRows), len(mixing.drag) > 0
    for level in range(len(field)):
        factorise_level(tile, rows, mixing, span, level, len(field))
        values, above = row(field, level, tile), row(field, level - 1, tile)
        for i in packs(0, tile.points):
            values[i] = eliminate(rows, level, values[i], above, i, dragged)
    back_substitute(tile, rows, field)


@outlined
def factorise_level(
    tile: Tile, rows: SolveRows, mixing: Frozen[Mixing], span: float, level: int, levels: int
) -> None:
    """Set one level's coefficients in the Thomas solve of q⁺ − span × ∂q⁺/∂t = q.

        below = span κ / (s² Δz)
        friction = span r / s
        own = h + above + friction
        from_above = above / own,  lost = friction / own,  from_below = below / (own + below)

    `above` is the coupling to the level above that elimination has left: that level's own ×
    from_below. The solve adds only differences of q, so without drag a uniform column stays
    exactly uniform.
    """
    cells, dragged, shift = mixing.cells, len(mixing.drag) > 0, mixing.cells.shift
    if level == 0:
        stretches, drag = row(mixing.stretch, 0, tile), row(mixing.drag, 0, tile)
        for i in packs(0, tile.points):
            stretch = mean_below(stretches, i, shift)
            rows.scale[i], rows.coupling_above[i] = span / (stretch * stretch), 0.0
            if dragged:
                rows.drag[i] = span * drag[i] / stretch
    thickness, from_below = row(cells.thickness, level, tile), rows.from_below[level]
    floor = _floor_of(tile, mixing, level, levels)
    for i in packs(0, tile.points):
        above, below = rows.coupling_above[i], rows.scale[i] * _coupling(floor, i)
        friction = _at_bottom(floor, rows.drag[i], i) if dragged else 0.0
        own = thickness[i] + above + friction
        inverse = where(own > 0.0, 1.0 / (own * (own + below)), 0.0)  # One division for two.
        share, inverse_own = below * own * inverse, (own + below) * inverse
        from_below[i], rows.coupling_above[i] = share, share * own
        rows.from_above[i] = above * inverse_own
        if dragged:
            rows.lost[i] = friction * inverse_own


@inlined
def eliminate(
    rows: SolveRows, level: int, value: float, above: Row, i: int, dragged: bool
) -> float:
    """Forward elimination: q*[k] = q[k] + from_above × (q*[k − 1] − q[k]) − lost × q[k]."""
    change = rows.from_above[i] * (above[i] - value) if level > 0 else 0.0
    return value + (change - rows.lost[i] * value if dragged else change)


@compiled
def back_substitute(tile: Tile, rows: SolveRows, field: np.ndarray) -> None:
    """Back substitution: q⁺[k] = q*[k] + from_below × (q⁺[k + 1] − q*[k])."""
    for level in range(len(field) - 2, -1, -1):
        values, below = row(field, level, tile), row(field, level + 1, tile)
        from_below = rows.from_below[level]
        for i in packs(0, tile.points):
            values[i] += from_below[i] * (below[i] - values[i])
