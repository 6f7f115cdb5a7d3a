"""Volume fluxes through the faces, consistent with the motion of the layers.

Each layer's flux is the velocity's shear, plus a uniform flow that makes up a column's total. The
flux across the moving interfaces lets each layer lose its share of the column's outflow.
`grid/operators.py` draws the indexing.
"""

from typing import NamedTuple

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
    outlined,
    packs,
    prefetch,
    row,
    tiled,
    where,
)
from modesplit.models.ocean.layout import Basin, Level


class FlowRows(NamedTuple):
    """Scratch rows: one level's fluxes, and what all the levels of a column share.

    On the faces in x and y, `stretch` is the wetted area over that at rest, and `uniform` is the
    added velocity. `shrinking` is a column's net outflow per metre of its resting depth.
    """

    carrier: Carrier
    stretch: tuple[Row, Row]
    uniform: tuple[Row, Row]
    shrinking: Row


@inlined
def column_face_area(resting: Row, width: Row, eta: Row, i: int, along: int) -> float:
    """The wetted area of a whole column's face: resting + width × mean(η).

    `width` is zero where the face cannot grow.
    """
    return resting[i] + width[i] * mean_below(eta, i, along)


@compiled
def set_column_flux(
    tile: Tile, column: Component, eta: Row, flow: Row, margin: int, flux: Row
) -> None:
    """The depth-integrated volume flux: wetted area × the depth-mean flow on the face."""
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
        set_column_flux(tile, basin.columns[direction], row(eta, 0, tile), flow, 0, flux)


@outlined
def begin_flow(
    tile: Tile,
    rows: FlowRows,
    basin: Frozen[Basin],
    state: Frozen[Level],
    totals: tuple[Row, Row],
    inflow: Row,
    behind: int,
) -> None:
    """Set what the levels share, from `behind` points before the tile on.

        uniform = (total − stretch × Σ area × u) / Σ area
        shrinking = (div(total) − cell area × inflow) / H

    The sums are over the levels, and the areas are those at rest. The levels' fluxes then add up to
    the `totals`. The `inflow` at the surface counts for the volume, but is not among the fluxes.
    """
    stride, eta = basin.tracer_cells.stride, row(state.eta, 0, tile)
    for direction in range(2):
        component, column = basin.components[direction], basin.columns[direction]
        stretch, uniform = rows.stretch[direction], rows.uniform[direction]
        resting, mean = row(column.face_area, 0, tile), row(state.mean_flow, direction, tile)
        velocity, stepped = state.fields[direction], is_stepped(component)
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
    area, inverse_depth = row(basin.area, 0, tile), row(basin.inverse_depth, 0, tile)
    x_total, y_total = totals
    for i in packs(-behind, tile.points):
        rows.carrier.down[i] = fresh = area[i] * inflow[i]
        outflow = outflow_at_centre(x_total, y_total, i, stride)
        rows.shrinking[i] = (outflow - fresh) * inverse_depth[i]


@outlined
def set_level_fluxes(
    tile: Tile, rows: FlowRows, basin: Frozen[Basin], state: Frozen[Level], level: int, behind: int
) -> None:
    """Set the fluxes of one level, of resting thickness h. Levels are taken from the top down.

    flux = area × (stretch × u + uniform)
    outflow = h × shrinking
    down[k] = down[k − 1] + outflow − div(flux), and 0 at the bottom
    """
    cells, carrier = basin.tracer_cells, rows.carrier
    for direction in range(2):
        component, velocity = basin.components[direction], state.fields[direction]
        stretch, uniform = rows.stretch[direction], rows.uniform[direction]
        area, speed = row(component.face_area, level, tile), row(velocity, level, tile)
        flux, ahead = carrier.y if direction else carrier.x, row(velocity, level + 2, tile)
        for i in packs(-behind, tile.points + component.along):
            prefetch(ahead, i)
            flux[i] = area[i] * (stretch[i] * point_to_face(speed, i, component) + uniform[i])
    resting, deeper = row(cells.thickness, level, tile), row(cells.thickness, level + 1, tile)
    shrinking, lowest = rows.shrinking, level + 1 == state.fields.shape[1]
    for i in packs(-behind, tile.points):
        carrier.outflow[i] = share = resting[i] * shrinking[i]
        down = carrier.down[i] + (share - outflow_at_centre(carrier.x, carrier.y, i, cells.stride))
        carrier.down[i] = 0.0 if lowest else where(deeper[i] > 0.0, down, 0.0)
