"""Volume fluxes through the faces, consistent with the motion of the layers."""

import numpy as np

from modesplit.grid.advection import Transports
from modesplit.grid.geometry import Component
from modesplit.grid.operators import mean_below, outflow_at_centre
from modesplit.kernels import Row, Tile, inlined, row, spare, tiled


@inlined
def column_face_area(resting: Row, width: Row, eta: Row, i: int, along: int) -> float:
    """The wetted area of a whole column's face. `width` is zero where it is closed."""
    return resting[i] + width[i] * mean_below(eta, i, along)


@tiled
def column_transport(
    tile: Tile,
    column: Component,
    eta: np.ndarray,
    mean_flow: np.ndarray,
    transport: np.ndarray,
) -> None:
    """The depth-integrated volume flux of a depth-mean flow."""
    resting, velocity = row(column.face_area, 0, tile), row(mean_flow, 0, tile)
    widths, surface, result = row(column.width, 0, tile), row(eta, 0, tile), row(transport, 0, tile)
    for i in range(tile.points):
        area = column_face_area(resting, widths, surface, i, column.along)
        result[i] = area * mean_below(velocity, i, column.to_face)


@tiled
def layer_transports(
    tile: Tile,
    component: Component,
    column: Component,
    eta: np.ndarray,
    velocity: np.ndarray,
    total: np.ndarray,
    transport: np.ndarray,
) -> None:
    """Each layer's flux: the velocity's shear, plus a uniform flow that makes them sum to `total`."""
    stretch, uniform = spare(tile, 0), spare(tile, 1)
    for i in range(tile.points):
        uniform[i] = 0.0
    for level in range(len(velocity)):
        area, speed = row(component.face_area, level, tile), row(velocity, level, tile)
        for i in range(tile.points):
            uniform[i] += area[i] * mean_below(speed, i, component.to_face)
    resting, wanted = row(column.face_area, 0, tile), row(total, 0, tile)
    widths, surface = row(column.width, 0, tile), row(eta, 0, tile)
    for i in range(tile.points):
        inverse = 1.0 / resting[i] if resting[i] > 0.0 else 0.0
        stretch[i] = column_face_area(resting, widths, surface, i, column.along) * inverse
        uniform[i] = (wanted[i] - stretch[i] * uniform[i]) * inverse
    for level in range(len(velocity)):
        area, speed = row(component.face_area, level, tile), row(velocity, level, tile)
        result = row(transport, level, tile)
        for i in range(tile.points):
            result[i] = area[i] * (
                stretch[i] * mean_below(speed, i, component.to_face) + uniform[i]
            )


@tiled
def vertical_transports(
    tile: Tile,
    stride: int,
    thickness: np.ndarray,
    inverse_depth: np.ndarray,
    totals: np.ndarray,
    transports: Transports,
    outflow: np.ndarray,
) -> None:
    """Fluxes across the moving interfaces, such that each layer loses its share of the column's
    outflow. That share is also written to `outflow`. Nothing crosses the surface or the bottom."""
    shrinking, inverse = spare(tile, 0), row(inverse_depth, 0, tile)
    x_total, y_total = row(totals, 0, tile), row(totals, 1, tile)
    for i in range(tile.points):
        shrinking[i] = outflow_at_centre(x_total, y_total, i, stride) * inverse[i]
    for level in range(len(transports.x) - 1, 0, -1):
        x_flux, y_flux = row(transports.x, level, tile), row(transports.y, level, tile)
        above, below = row(transports.down, level, tile), row(transports.down, level + 1, tile)
        resting = row(thickness, level, tile)
        for i in range(tile.points):
            sideways = outflow_at_centre(x_flux, y_flux, i, stride)
            above[i] = below[i] + (sideways - resting[i] * shrinking[i])
    for level in range(len(outflow)):
        share, resting = row(outflow, level, tile), row(thickness, level, tile)
        for i in range(tile.points):
            share[i] = resting[i] * shrinking[i]
