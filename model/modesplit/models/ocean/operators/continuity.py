"""Volume fluxes through the faces, consistent with the motion of the layers.

Each layer's flux is the velocity's shear, plus a uniform flow that makes up a column's total. The
flux across the moving interfaces lets each layer lose its share of the column's outflow.
"""

import numpy as np

from modesplit.grid.advection import Carrier
from modesplit.grid.geometry import Component
from modesplit.grid.operators import is_stepped, mean_below, outflow_at_centre, point_to_face
from modesplit.kernels import (
    Frozen,
    Row,
    Tile,
    compiled,
    inlined,
    packs,
    prefetch,
    row,
    spare,
    tiled,
    where,
)
from modesplit.models.ocean.layout import Basin, Level

FLOW_ROWS = 9
_STRETCH, _UNIFORM, _SHRINKING = 4, 6, 8


@inlined
def column_face_area(resting: Row, width: Row, eta: Row, i: int, along: int) -> float:
    """The wetted area of a whole column's face. `width` is zero where it cannot grow."""
    return resting[i] + width[i] * mean_below(eta, i, along)


@compiled
def set_column_flux(
    tile: Tile, column: Component, eta: Row, flow: Row, margin: int, flux: Row
) -> None:
    """The depth-integrated volume flux of a depth-mean flow."""
    resting, width = row(column.face_area, 0, tile), row(column.width, 0, tile)
    for i in packs(-margin, tile.points + margin):
        area = column_face_area(resting, width, eta, i, column.along)
        flux[i] = area * point_to_face(flow, i, column)


@tiled
def column_transport(
    tile: Tile, basin: Frozen[Basin], eta: np.ndarray, mean_flow: np.ndarray, transport: np.ndarray
) -> None:
    """`set_column_flux` in x and y."""
    for direction in range(2):
        flow, flux = row(mean_flow, direction, tile), row(transport, direction, tile)
        set_column_flux(tile, basin[0].columns[direction][0], row(eta, 0, tile), flow, 0, flux)


@inlined
def carrier_of(tile: Tile) -> Carrier:
    """The fluxes that `descend_flow` has set."""
    return Carrier(spare(tile, 0), spare(tile, 1), spare(tile, 2), spare(tile, 3))


@compiled
def begin_flow(
    tile: Tile,
    basin: Frozen[Basin],
    state: Frozen[Level],
    totals: tuple[Row, Row],
    inflow: Row,
    behind: int,
) -> None:
    """Prepare the fluxes of a state's shear, from `behind` points before the tile on.

    The `inflow` at the surface counts for the volume, but is not among the fluxes.
    """
    cells = basin[0].tracer_cells[0]
    stride, eta = cells.stride, row(state[0].eta, 0, tile)
    for direction in range(2):
        component, column = basin[0].components[direction][0], basin[0].columns[direction][0]
        stretch, uniform = spare(tile, _STRETCH + direction), spare(tile, _UNIFORM + direction)
        resting, mean = row(column.face_area, 0, tile), row(state[0].mean_flow, direction, tile)
        velocity, stepped = state[0].fields[direction], is_stepped(component)
        for level in range(len(velocity) if stepped else 1):
            area = row(component.face_area, level, tile) if stepped else resting
            speed = row(velocity, level, tile) if stepped else mean
            for i in packs(-behind, tile.points + stride):
                flux = area[i] * point_to_face(speed, i, component)
                uniform[i] = uniform[i] + flux if level > 0 else flux
        width, wanted = row(column.width, 0, tile), totals[direction]
        for i in packs(-behind, tile.points + stride):
            inverse = where(resting[i] > 0.0, 1.0 / resting[i], 0.0)
            stretch[i] = column_face_area(resting, width, eta, i, column.along) * inverse
            uniform[i] = (wanted[i] - stretch[i] * uniform[i]) * inverse
    area, inverse_depth = row(basin[0].area, 0, tile), row(basin[0].inverse_depth, 0, tile)
    shrinking, down = spare(tile, _SHRINKING), carrier_of(tile).down
    for i in packs(-behind, tile.points):
        down[i] = fresh = area[i] * inflow[i]
        shrinking[i] = (outflow_at_centre(totals[0], totals[1], i, stride) - fresh) * inverse_depth[
            i
        ]


@compiled
def descend_flow(
    tile: Tile, basin: Frozen[Basin], state: Frozen[Level], level: int, behind: int
) -> None:
    """Set the next level's fluxes."""
    cells, carrier = basin[0].tracer_cells[0], carrier_of(tile)
    for direction in range(2):
        component, velocity = basin[0].components[direction][0], state[0].fields[direction]
        stretch, uniform = spare(tile, _STRETCH + direction), spare(tile, _UNIFORM + direction)
        area, speed = row(component.face_area, level, tile), row(velocity, level, tile)
        flux, ahead = spare(tile, direction), row(velocity, level + 2, tile)
        for i in packs(-behind, tile.points + component.along):
            prefetch(ahead, i)
            flux[i] = area[i] * (stretch[i] * point_to_face(speed, i, component) + uniform[i])
    resting, deeper = row(cells.thickness, level, tile), row(cells.thickness, level + 1, tile)
    shrinking, lowest = spare(tile, _SHRINKING), level + 1 == state[0].fields.shape[1]
    for i in packs(-behind, tile.points):
        carrier.outflow[i] = share = resting[i] * shrinking[i]
        down = carrier.down[i] + (share - outflow_at_centre(carrier.x, carrier.y, i, cells.stride))
        carrier.down[i] = 0.0 if lowest else where(deeper[i] > 0.0, down, 0.0)
