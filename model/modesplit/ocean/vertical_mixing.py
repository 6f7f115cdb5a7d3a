"""Vertical mixing, the ocean's stiff term, swept across many columns at once to vectorise."""

import numpy as np

from modesplit.grid.geometry import Cells
from modesplit.grid.operators import mean_below
from modesplit.kernels import Tile, Tiling, row, spare, tiled
from modesplit.stepping.stiff import StiffTerm

_FIRST_COLUMN_ROW = 4


def spare_rows(levels: int) -> int:
    """The scratch rows that the implicit solve needs."""
    return _FIRST_COLUMN_ROW + 2 * (levels + 1)


class VerticalMixing(StiffTerm):
    """∂z(κ ∂z q) in one band, on layers of one stretch."""

    def __init__(self, band: Tiling, cells: Cells, stretch: np.ndarray, coefficient: float) -> None:
        self.window = slice(band.first, band.last)
        self._columns, self._coefficient = (band, cells, stretch), coefficient

    def add_rate(self, factor: float, values: np.ndarray, result: np.ndarray) -> None:
        _add_mixing(*self._columns, factor * self._coefficient, values, result)

    def solve(self, factor: float, values: np.ndarray) -> None:
        _mix_implicitly(*self._columns, factor * self._coefficient, values)


@tiled
def _add_mixing(
    tile: Tile,
    cells: Cells,
    stretches: np.ndarray,
    spread: float,
    field: np.ndarray,
    result: np.ndarray,
) -> None:
    """result += spread × ∂z² field; spread is κ × time."""
    scale, flux, stretch = spare(tile, 0), spare(tile, 1), row(stretches, 0, tile)
    for i in range(tile.points):
        scale[i], flux[i] = spread / mean_below(stretch, i, cells.shift) ** 2, 0.0
    for level in range(len(field)):
        values, next_values = row(field, level, tile), row(field, level + 1, tile)
        inverse_gap, total = row(cells.inverse_gap, level, tile), row(result, level, tile)
        inverse_thickness = row(cells.inverse_thickness, level, tile)
        for i in range(tile.points):
            gain = scale[i] * inverse_gap[i] * (next_values[i] - values[i])
            total[i] += (gain - flux[i]) * inverse_thickness[i]
            flux[i] = gain


@tiled
def _mix_implicitly(
    tile: Tile, cells: Cells, stretches: np.ndarray, spread: float, field: np.ndarray
) -> None:
    """Solve (1 − spread ∂z²) q⁺ = q with no flux at the top or bottom; spread is κ × time.

    The Thomas algorithm solves for the change q⁺ − q, so a uniform column stays exactly uniform
    and rounding errors scale with the change.
    """
    levels = len(field)
    scale, coupling, flux = spare(tile, 0), spare(tile, 1), spare(tile, 2)
    stretch = row(stretches, 0, tile)
    ratio, change = spare(tile, _FIRST_COLUMN_ROW), spare(tile, _FIRST_COLUMN_ROW + 1)
    for i in range(tile.points):
        scale[i] = spread / mean_below(stretch, i, cells.shift) ** 2
        coupling[i], flux[i], ratio[i], change[i] = 0.0, 0.0, 0.0, 0.0
    for level in range(levels):
        thickness = row(cells.thickness, level, tile)
        inverse_gap = row(cells.inverse_gap, level, tile)
        values, next_values = row(field, level, tile), row(field, level + 1, tile)
        last_ratio, last_change = ratio, change
        ratio = spare(tile, _FIRST_COLUMN_ROW + 2 * level + 2)
        change = spare(tile, _FIRST_COLUMN_ROW + 2 * level + 3)
        inside = 1.0 if level + 1 < levels else 0.0
        for i in range(tile.points):
            below = inside * scale[i] * inverse_gap[i]
            gain = below * (next_values[i] - values[i])
            pivot = thickness[i] + below + coupling[i] * (1.0 - last_ratio[i])
            inverse = 1.0 / pivot if pivot > 0.0 else 0.0
            ratio[i] = below * inverse
            change[i] = (gain - flux[i] + coupling[i] * last_change[i]) * inverse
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
