"""Volume fluxes through the faces, consistent with the motion of the layers."""

from typing import NamedTuple

import numpy as np

from modesplit.grid.advection import Transports
from modesplit.grid.geometry import Component
from modesplit.grid.operators import (
    is_stepped,
    mean_below,
    outflow_at_centre,
    point_to_face,
    set_product,
)
from modesplit.kernels import Row, Tile, compiled, held, inlined, row, spare, tiled


@inlined
def column_face_area(resting: Row, width: Row, eta: Row, i: int, along: int) -> float:
    """The wetted area of a whole column's face. `width` is zero where it is closed."""
    return resting[i] + width[i] * mean_below(eta, i, along)


@inlined
def column_flux(column: Component, resting: Row, width: Row, eta: Row, flow: Row, i: int) -> float:
    """The volume flux through a whole column's face."""
    area = column_face_area(resting, width, eta, i, column.along)
    return area * point_to_face(flow, i, column)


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
        result[i] = column_flux(column, resting, widths, surface, velocity, i)


class Basin(NamedTuple):
    """The fixed part of the continuity equation."""

    components: tuple[Component, ...]
    columns: tuple[Component, ...]
    thickness: np.ndarray
    inverse_depth: np.ndarray
    area: np.ndarray


@tiled
def set_transports(
    tile: Tile,
    basin: Basin,
    eta: np.ndarray,
    velocity: tuple[np.ndarray, ...],
    mean_flow: np.ndarray,
    totals: np.ndarray,
    inflow: np.ndarray,
    transports: Transports,
    outflow: np.ndarray,
) -> None:
    """Each layer's fluxes: the velocity's shear, plus a uniform flow that makes up the `totals`.

    The flux across the moving interfaces lets each layer lose its share of the column's outflow,
    which is also written to `outflow`. The `inflow` at the surface carries no flux here.
    """
    u, v = basin.components
    x_stretch, x_uniform = _uniform_flow(tile, basin, 0, eta, velocity[0], mean_flow, totals)
    y_stretch, y_uniform = _uniform_flow(tile, basin, 1, eta, velocity[1], mean_flow, totals)
    shrinking, inverse, stride = spare(tile, 4), row(basin.inverse_depth, 0, tile), v.along
    x_total, y_total = row(totals, 0, tile), row(totals, 1, tile)
    for i in range(tile.points):
        fresh = row(basin.area, 0, tile)[i] * row(inflow, 0, tile)[i]
        shrinking[i] = (outflow_at_centre(x_total, y_total, i, stride) - fresh) * inverse[i]
    for level in range(len(outflow)):
        share, resting = held(outflow, level, tile), row(basin.thickness, level, tile)
        for i in range(tile.points):
            share[i] = resting[i] * shrinking[i]
    x_gain, x_rest, y_gain, y_rest = spare(tile, 5), spare(tile, 6), spare(tile, 7), spare(tile, 8)
    bottom = len(transports.x) - 1
    for level in range(bottom, -1, -1):
        if level == bottom or len(u.face_area) + len(v.face_area) > 2:
            x_area, y_area = row(u.face_area, level, tile), row(v.face_area, level, tile)
            set_product(x_area, x_stretch, tile.points + 1, x_gain)
            set_product(x_area, x_uniform, tile.points + 1, x_rest)
            set_product(y_area, y_stretch, tile.points + stride, y_gain)
            set_product(y_area, y_uniform, tile.points + stride, y_rest)
        x_speed, y_speed = row(velocity[0], level, tile), row(velocity[1], level, tile)
        x_flux, y_flux = held(transports.x, level, tile), held(transports.y, level, tile)
        above, below = held(transports.down, level, tile), held(transports.down, level + 1, tile)
        share = held(outflow, level, tile)
        for i in range(tile.points):
            west = _layer_flux(u, x_gain, x_speed, x_rest, i)
            east = _layer_flux(u, x_gain, x_speed, x_rest, i + u.along)
            south = _layer_flux(v, y_gain, y_speed, y_rest, i)
            north = _layer_flux(v, y_gain, y_speed, y_rest, i + stride)
            down = below[i] + ((east - west) + (north - south) - share[i])
            x_flux[i], y_flux[i], above[i] = west, south, down if level > 0 else 0.0


@inlined
def _layer_flux(component: Component, gain: Row, speed: Row, rest: Row, i: int) -> float:
    return gain[i] * point_to_face(speed, i, component) + rest[i]


@compiled
def _uniform_flow(
    tile: Tile,
    basin: Basin,
    direction: int,
    eta: np.ndarray,
    velocity: np.ndarray,
    mean_flow: np.ndarray,
    totals: np.ndarray,
) -> tuple[Row, Row]:
    """The faces' stretch, and the speed that each layer's stretch × velocity lacks."""
    component, column = basin.components[direction], basin.columns[direction]
    stretch, uniform = spare(tile, 2 * direction), spare(tile, 2 * direction + 1)
    resting, mean = row(column.face_area, 0, tile), row(mean_flow, direction, tile)
    faces = tile.points + column.along
    if is_stepped(component):
        for i in range(faces):
            uniform[i] = 0.0
        for level in range(len(velocity)):
            area, speed = row(component.face_area, level, tile), row(velocity, level, tile)
            for i in range(faces):
                uniform[i] += area[i] * point_to_face(speed, i, component)
    else:
        for i in range(faces):
            uniform[i] = resting[i] * point_to_face(mean, i, column)
    width, surface, wanted = (
        row(column.width, 0, tile),
        row(eta, 0, tile),
        row(totals, direction, tile),
    )
    for i in range(faces):
        inverse = 1.0 / resting[i] if resting[i] > 0.0 else 0.0
        stretch[i] = column_face_area(resting, width, surface, i, column.along) * inverse
        uniform[i] = (wanted[i] - stretch[i] * uniform[i]) * inverse
    return stretch, uniform
