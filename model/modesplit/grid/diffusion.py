"""Horizontal Laplacian mixing of any field through its own control volumes."""

import numpy as np

from modesplit.grid.geometry import Cells
from modesplit.grid.operators import mean_below
from modesplit.kernels import Row, Tile, inlined, row, spare, tiled


@tiled
def add_diffusion(
    tile: Tile,
    cells: Cells,
    coefficient: float,
    eddy: np.ndarray | None,
    stretches: np.ndarray,
    field: np.ndarray,
    scale: np.ndarray,
    rate: np.ndarray,
) -> None:
    """rate += scale × div(coefficient × thickness × grad field) / resting thickness.

    A centred field of `eddy` coefficients adds to the constant one.
    """
    factor, stride, stretch = row(scale, 0, tile), cells.stride, row(stretches, 0, tile)
    mixing = spare(tile, 0)
    for i in range(-stride, tile.points + stride):
        mixing[i] = coefficient * mean_below(stretch, i, cells.shift)
    for level in range(len(field)):
        if eddy is not None:
            extra = row(eddy, level, tile)
            for i in range(-stride, tile.points + stride):
                total = coefficient + mean_below(extra, i, cells.shift)
                mixing[i] = total * mean_below(stretch, i, cells.shift)
        values, result = row(field, level, tile), row(rate, level, tile)
        x_opening, y_opening = row(cells.opening_x, level, tile), row(cells.opening_y, level, tile)
        inverse_thickness = row(cells.inverse_thickness, level, tile)
        for i in range(tile.points):
            west = _flux(mixing, x_opening, values, i, 1)
            east = _flux(mixing, x_opening, values, i + 1, 1)
            south = _flux(mixing, y_opening, values, i, stride)
            north = _flux(mixing, y_opening, values, i + stride, stride)
            result[i] -= ((east - west) + (north - south)) * (factor[i] * inverse_thickness[i])


@inlined
def _flux(mixing: Row, opening: Row, values: Row, i: int, offset: int) -> float:
    return mean_below(mixing, i, offset) * opening[i] * (values[i - offset] - values[i])
