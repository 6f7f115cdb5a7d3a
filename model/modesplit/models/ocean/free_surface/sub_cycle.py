"""What every substepper shares. The sub-cycle solves

∂η/∂t = −div((H + η) ū) + inflow,     ∂ū/∂t = −g ∇η − f × ū + forcing.

A substep is four passes over the plane. No pass reads further than one row away, nor a neighbour's
value that it writes itself. `wavefront` relies on that.
"""

from typing import NamedTuple

import numpy as np

from modesplit.grid.geometry import Component
from modesplit.grid.operators import outflow_at_centre, point_to_face
from modesplit.kernels import Frozen, Row, compiled, inlined, packs, row_at
from modesplit.models.ocean.operators.continuity import column_face_area
from modesplit.parallel import HALO

PASSES = 4
# The rows of a cycle's `givens`, and of its `sums`. Vectors have a row for x and one for y.
START_ETA, START_FLOW, FORCING, INFLOW, GIVEN_ROWS = 0, 1, 3, 5, 6
MEAN_FLOW, TRANSPORT, SUM_ROWS = 0, 2, 4


class Cycle(NamedTuple):
    """The `sums` take each substep's flow and flux with the weights of the average."""

    nx: int
    ny: int
    stride: int
    wraps_x: int
    wraps_y: int
    columns: tuple[Frozen[Component], ...]
    inverse_area: np.ndarray
    gravity: float
    has_inflow: int
    givens: np.ndarray
    sums: np.ndarray
    flux: np.ndarray


class Strip(NamedTuple):
    """Whole rows of a plane, from row `south` to before row `north`."""

    south: int
    north: int
    first: int
    points: int


@inlined
def plane(field: np.ndarray, level: int, strip: Strip) -> Row:
    """One level of a field, from the strip's first point on."""
    return row_at(field, level, strip.first)


@compiled
def set_flux(
    strip: Strip, cycle: Frozen[Cycle], middle: Row, flow: np.ndarray, weight: float
) -> None:
    """(H + middle) × flow through the faces, and its weighted share of the transport."""
    for direction in range(2):
        column, speed = cycle[0].columns[direction][0], plane(flow, direction, strip)
        resting, width = plane(column.face_area, 0, strip), plane(column.width, 0, strip)
        flux, total = (
            plane(cycle[0].flux, direction, strip),
            plane(cycle[0].sums, TRANSPORT + direction, strip),
        )
        for i in packs(0, strip.points):
            area = column_face_area(resting, width, middle, i, column.along)
            flux[i] = through = area * point_to_face(speed, i, column)
            total[i] += weight * through
    wrap(strip, cycle, cycle[0].flux)


@inlined
def rise(strip: Strip, cycle: Cycle, i: int) -> float:
    """∂η/∂t under the flux."""
    outflow = outflow_at_centre(
        plane(cycle.flux, 0, strip), plane(cycle.flux, 1, strip), i, cycle.stride
    )
    fall = plane(cycle.inverse_area, 0, strip)[i] * outflow
    return plane(cycle.givens, INFLOW, strip)[i] - fall if cycle.has_inflow else -fall


@inlined
def wrap(strip: Strip, frozen: Frozen[Cycle], field: np.ndarray) -> None:
    """Repeat the strip's share of a field one cell beyond each periodic edge."""
    cycle = frozen[0]
    for level in range(len(field)):
        values, west = plane(field, level, strip), HALO
        while cycle.wraps_x and west < strip.points:
            values[west - 1], values[west + cycle.nx] = values[west + cycle.nx - 1], values[west]
            west += cycle.stride
        period = cycle.ny * cycle.stride
        if cycle.wraps_y and strip.south == 0:
            for i in packs(0, cycle.stride):
                values[i + period] = values[i]
        if cycle.wraps_y and strip.north == cycle.ny:
            for i in packs(strip.points - cycle.stride, strip.points):
                values[i - period] = values[i]
