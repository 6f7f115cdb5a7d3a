"""Horizontal Laplacian mixing of any field through its own control volumes."""

import numpy as np

from modesplit.grid.geometry import Cells
from modesplit.grid.operators import mean_below, set_product
from modesplit.kernels import Row, Tile, compiled, row, spare, tiled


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
    stride, stretch, mixing = cells.stride, row(stretches, 0, tile), spare(tile, 0)
    x_conductance, y_conductance, factor = spare(tile, 1), spare(tile, 2), spare(tile, 3)
    uneven = len(cells.opening_x) + len(cells.opening_y) + len(cells.inverse_thickness) > 3
    for level in range(len(field)):
        if level == 0 or eddy is not None:
            for i in range(-stride, tile.points + stride):
                total = coefficient
                if eddy is not None:
                    total += mean_below(row(eddy, level, tile), i, cells.shift)
                mixing[i] = total * mean_below(stretch, i, cells.shift)
        if level == 0 or uneven or eddy is not None:
            _set_conductance(tile, mixing, row(cells.opening_x, level, tile), 1, x_conductance)
            _set_conductance(tile, mixing, row(cells.opening_y, level, tile), stride, y_conductance)
            set_product(
                row(scale, 0, tile), row(cells.inverse_thickness, level, tile), tile.points, factor
            )
        values, result = row(field, level, tile), row(rate, level, tile)
        for i in range(tile.points):
            here = values[i]
            west = x_conductance[i] * (values[i - 1] - here)
            east = x_conductance[i + 1] * (here - values[i + 1])
            south = y_conductance[i] * (values[i - stride] - here)
            north = y_conductance[i + stride] * (here - values[i + stride])
            result[i] -= ((east - west) + (north - south)) * factor[i]


@compiled
def _set_conductance(tile: Tile, mixing: Row, opening: Row, offset: int, conductance: Row) -> None:
    for i in range(tile.points + offset):
        conductance[i] = mean_below(mixing, i, offset) * opening[i]
