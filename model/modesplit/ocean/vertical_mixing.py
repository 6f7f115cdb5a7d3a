"""Vertical mixing and bottom drag: the ocean's stiff term, swept across many columns at once."""

import numpy as np

from modesplit.grid.geometry import Cells
from modesplit.grid.operators import mean_below
from modesplit.kernels import Tile, Tiling, held, inlined, narrowed, row, spare, tiled
from modesplit.stepping.stiff import StiffTerm

_FIRST_COLUMN_ROW = 4
# The solve keeps two scratch rows a level, which should stay in cache with the field.
_TILE_POINTS = 512


def spare_rows(levels: int) -> int:
    """The scratch rows that the implicit solve needs."""
    return _FIRST_COLUMN_ROW + 2 * (levels + 1)


class VerticalMixing(StiffTerm):
    """∂z(κ ∂z q) in one band, with no flux at the top and a flux drag × q at the bottom.

    κ is the `coefficient`, plus the held `extra` below each cell.
    """

    def __init__(
        self,
        band: Tiling,
        cells: Cells,
        stretch: np.ndarray,
        coefficient: float,
        extra: np.ndarray | None = None,
        drag: np.ndarray | None = None,
    ) -> None:
        self.window = slice(band.first, band.last)
        self._columns = narrowed(band, _TILE_POINTS), cells, stretch, coefficient, extra, drag

    def add_rate(self, factor: float, values: np.ndarray, result: np.ndarray) -> None:
        _add_mixing(*self._columns, factor, values, result)

    def solve(self, factor: float, values: np.ndarray) -> None:
        _mix_implicitly(*self._columns, factor, values)


@inlined
def _coupling(
    tile: Tile, cells: Cells, coefficient: float, extra: np.ndarray | None, level: int, i: int
) -> float:
    """κ over the resting distance to the next wet centre below."""
    if extra is not None:
        coefficient += held(extra, level, tile)[i]
    return coefficient * row(cells.inverse_gap, level, tile)[i]


@inlined
def _friction(
    tile: Tile, cells: Cells, drag: np.ndarray | None, level: int, levels: int, i: int
) -> float:
    """The drag in a column's last wet cell, and in the dry ones below, where it does nothing."""
    if drag is not None:
        is_bottom = (level + 1 == levels) | (row(cells.inverse_gap, level, tile)[i] == 0.0)
        return row(drag, 0, tile)[i] if is_bottom else 0.0
    return 0.0


@tiled
def _add_mixing(
    tile: Tile,
    cells: Cells,
    stretches: np.ndarray,
    coefficient: float,
    extra: np.ndarray | None,
    drag: np.ndarray | None,
    span: float,
    field: np.ndarray,
    result: np.ndarray,
) -> None:
    inverse_stretch, flux, stretch = spare(tile, 0), spare(tile, 1), row(stretches, 0, tile)
    for i in range(tile.points):
        inverse_stretch[i], flux[i] = 1.0 / mean_below(stretch, i, cells.shift), 0.0
    for level in range(len(field)):
        values, next_values = row(field, level, tile), row(field, level + 1, tile)
        inverse_thickness, total = (
            row(cells.inverse_thickness, level, tile),
            row(result, level, tile),
        )
        for i in range(tile.points):
            below = inverse_stretch[i] * _coupling(tile, cells, coefficient, extra, level, i)
            gain = below * (next_values[i] - values[i])
            loss = flux[i] + _friction(tile, cells, drag, level, len(field), i) * values[i]
            total[i] += span * (gain - loss) * inverse_stretch[i] * inverse_thickness[i]
            flux[i] = gain


@tiled
def _mix_implicitly(
    tile: Tile,
    cells: Cells,
    stretches: np.ndarray,
    coefficient: float,
    extra: np.ndarray | None,
    drag: np.ndarray | None,
    span: float,
    field: np.ndarray,
) -> None:
    """Solve q⁺ − span × mixing(q⁺) = q.

    The Thomas algorithm solves for the change q⁺ − q, so a uniform column stays exactly uniform
    and rounding errors scale with the change.
    """
    levels = len(field)
    scale, coupling, flux = spare(tile, 0), spare(tile, 1), spare(tile, 2)
    stretch = row(stretches, 0, tile)
    ratio, change = spare(tile, _FIRST_COLUMN_ROW), spare(tile, _FIRST_COLUMN_ROW + 1)
    for i in range(tile.points):
        scale[i] = span / mean_below(stretch, i, cells.shift) ** 2
        coupling[i], flux[i], ratio[i], change[i] = 0.0, 0.0, 0.0, 0.0
    for level in range(levels):
        thickness = row(cells.thickness, level, tile)
        values, next_values = row(field, level, tile), row(field, level + 1, tile)
        last_ratio, last_change = ratio, change
        ratio = spare(tile, _FIRST_COLUMN_ROW + 2 * level + 2)
        change = spare(tile, _FIRST_COLUMN_ROW + 2 * level + 3)
        inside = 1.0 if level + 1 < levels else 0.0
        for i in range(tile.points):
            below = inside * scale[i] * _coupling(tile, cells, coefficient, extra, level, i)
            gain = below * (next_values[i] - values[i])
            pivot = thickness[i] + below + coupling[i] * (1.0 - last_ratio[i])
            source = gain - flux[i] + coupling[i] * last_change[i]
            if drag is not None:
                friction = _friction(tile, cells, drag, level, levels, i)
                friction *= scale[i] * mean_below(stretch, i, cells.shift)
                pivot, source = pivot + friction, source - friction * values[i]
            inverse = 1.0 / pivot if pivot > 0.0 else 0.0
            ratio[i], change[i] = below * inverse, source * inverse
            coupling[i], flux[i] = below, gain
    solved = spare(tile, 3)
    for i in range(tile.points):
        solved[i] = 0.0
    for level in range(levels - 1, -1, -1):
        ratio = spare(tile, _FIRST_COLUMN_ROW + 2 * level + 2)
        change = spare(tile, _FIRST_COLUMN_ROW + 2 * level + 3)
        values = row(field, level, tile)
        for i in range(tile.points):
            solved[i] = change[i] + ratio[i] * solved[i]
            values[i] += solved[i]
