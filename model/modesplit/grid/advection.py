"""Advection of any field through its own control volumes."""

from typing import NamedTuple

import numpy as np

from modesplit.grid.geometry import Cells
from modesplit.grid.operators import mean_below, outflow_at_centre
from modesplit.kernels import Row, Tile, compiled, row, row_at, spare, tiled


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
    leaves the advective form.
    """
    x_flux, y_flux, factor = spare(tile, 0), spare(tile, 1), row(scale, 0, tile)
    above, below = spare(tile, 2), spare(tile, 3)
    for i in range(tile.points):
        above[i] = 0.0
    for level in range(len(field)):
        _face_fluxes(tile, cells, transports.x, field, level, 1, 0, x_flux)
        _face_fluxes(tile, cells, transports.y, field, level, cells.stride, 0, y_flux)
        _face_fluxes(tile, cells, transports.down, field, level + 1, 0, 1, below)
        values, result = row(field, level, tile), row(rate, level, tile)
        inverse_thickness = row(cells.inverse_thickness, level, tile)
        for i in range(tile.points):
            loss = outflow_at_centre(x_flux, y_flux, i, cells.stride) + (below[i] - above[i])
            if outflow is not None:
                loss -= values[i] * mean_below(row(outflow, level, tile), i, cells.shift)
            result[i] -= loss * (factor[i] * inverse_thickness[i])
        above, below = below, above


@compiled
def _face_fluxes(
    tile: Tile,
    cells: Cells,
    transport: np.ndarray,
    field: np.ndarray,
    level: int,
    offset: int,
    down: int,
    flux: Row,
) -> None:
    """Fluxes through the lower faces in the direction of (`offset` points, `down` levels)."""
    carrier, after = row(transport, level, tile), row(field, level, tile)
    before = row_at(field, level - down, tile.first - offset)
    for i in range(tile.points + offset):
        flux[i] = mean_below(carrier, i, cells.shift) * (0.5 * (before[i] + after[i]))
