"""Advection of any field through its own control volumes."""

from typing import NamedTuple

import numpy as np

from modesplit.grid.geometry import Cells
from modesplit.grid.operators import mean_below
from modesplit.kernels import Tile, held, inlined, row, spare, tiled


class Transports(NamedTuple):
    """Volume fluxes through each cell's western, southern and upper face; the last is downward."""

    x: np.ndarray
    y: np.ndarray
    down: np.ndarray


@tiled
def add_advection(
    tile: Tile,
    cells: Cells,
    transports: Transports,
    field: np.ndarray,
    scale: np.ndarray,
    outflow: np.ndarray | None,
    rate: np.ndarray,
) -> None:
    """rate −= scale × div(transport × field) / resting thickness.

    Given `outflow`, the transports' own divergence per cell, field × outflow is taken off, which
    leaves the advective form. Without it, the cells must be the tracers'.
    """
    factor, above, stride = row(scale, 0, tile), spare(tile, 0), cells.stride
    shift = 0 if outflow is None else cells.shift  # Known when it compiles, this saves six loads.
    for i in range(tile.points):
        above[i] = 0.0
    for level in range(len(field)):
        x_flux, y_flux = held(transports.x, level, tile), held(transports.y, level, tile)
        down_flux = held(transports.down, level + 1, tile)
        values, deeper = row(field, level, tile), row(field, level + 1, tile)
        inverse_thickness, result = (
            row(cells.inverse_thickness, level, tile),
            row(rate, level, tile),
        )
        for i in range(tile.points):
            west = _flux(mean_below(x_flux, i, shift), values[i - 1], values[i])
            east = _flux(mean_below(x_flux, i + 1, shift), values[i], values[i + 1])
            south = _flux(mean_below(y_flux, i, shift), values[i - stride], values[i])
            north = _flux(mean_below(y_flux, i + stride, shift), values[i], values[i + stride])
            below = _flux(mean_below(down_flux, i, shift), values[i], deeper[i])
            loss = (east - west) + (north - south) + (below - above[i])
            if outflow is not None:
                loss -= values[i] * mean_below(held(outflow, level, tile), i, shift)
            result[i] -= loss * (factor[i] * inverse_thickness[i])
            above[i] = below


@inlined
def _flux(transport: float, before: float, after: float) -> float:
    return transport * (0.5 * (before + after))
