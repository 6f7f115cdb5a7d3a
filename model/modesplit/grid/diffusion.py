"""Horizontal Laplacian mixing of any field through its own control volumes."""

import numpy as np

from modesplit.grid.geometry import Cells
from modesplit.grid.operators import mean_below, outflow_at_centre
from modesplit.kernels import Row, Tile, compiled, row, spare, tiled


@tiled
def add_diffusion(
    tile: Tile,
    cells: Cells,
    walls: tuple[float, float],
    coefficient: float,
    stretch: np.ndarray,
    field: np.ndarray,
    scale: np.ndarray,
    rate: np.ndarray,
) -> None:
    """rate += scale × div(coefficient × thickness × grad field) / resting thickness.

    `walls` says, for x and y, how land acts, where the field is zero: 0 for no flux, 1 if that zero
    lies a whole cell away, and 2 if it lies on the face.
    """
    x_flux, y_flux, factor = spare(tile, 0), spare(tile, 1), row(scale, 0, tile)
    x_conductance, y_conductance = spare(tile, 2), spare(tile, 3)
    _conductances(tile, cells, cells.aspect_x, stretch, coefficient, 1, x_conductance)
    _conductances(tile, cells, cells.aspect_y, stretch, coefficient, cells.stride, y_conductance)
    for level in range(len(field)):
        values, thickness = row(field, level, tile), row(cells.thickness, level, tile)
        _face_fluxes(tile, x_conductance, thickness, values, walls[0], 1, x_flux)
        _face_fluxes(tile, y_conductance, thickness, values, walls[1], cells.stride, y_flux)
        result, inverse_thickness = (
            row(rate, level, tile),
            row(cells.inverse_thickness, level, tile),
        )
        for i in range(tile.points):
            loss = outflow_at_centre(x_flux, y_flux, i, cells.stride)
            result[i] -= loss * (factor[i] * inverse_thickness[i])


@compiled
def _conductances(
    tile: Tile,
    cells: Cells,
    aspects: np.ndarray,
    stretches: np.ndarray,
    coefficient: float,
    offset: int,
    conductance: Row,
) -> None:
    aspect, stretch = row(aspects, 0, tile), row(stretches, 0, tile)
    for i in range(tile.points + offset):
        both = mean_below(stretch, i, cells.shift) + mean_below(stretch, i - offset, cells.shift)
        conductance[i] = coefficient * aspect[i] * (0.5 * both)


@compiled
def _face_fluxes(
    tile: Tile, conductance: Row, thickness: Row, values: Row, wall: float, offset: int, flux: Row
) -> None:
    for i in range(tile.points + offset):
        before, after = thickness[i - offset], thickness[i]
        shared = before if before < after else after
        opening = shared if shared > 0.0 else wall * (before + after)
        flux[i] = conductance[i] * opening * (values[i - offset] - values[i])
