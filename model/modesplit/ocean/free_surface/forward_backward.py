"""The sub-cycle: forward-backward substeps of

    ∂η/∂t = −div((H + η) ū),     ∂ū/∂t = −g ∇η − f × ū + forcing.

ū lives half a substep from η, and a half step begins and ends each substep, for second order. The
Coriolis force is predicted and then corrected, which treats x and y alike.
"""

from typing import NamedTuple

import numpy as np
from numba import prange

from modesplit.grid.geometry import Component
from modesplit.grid.halos import copy_halo
from modesplit.grid.mesh import Halo
from modesplit.grid.operators import (
    coriolis_at_point,
    gradient_at_point,
)
from modesplit.kernels import Tile, Tiling, compiled, row, share, spare, threaded, tile_of
from modesplit.ocean.continuity import column_flux
from modesplit.ocean.free_surface.averaging import Weights


class Cycle(NamedTuple):
    """What a sub-cycle works on. Vectors have a row for x and one for y.

    `eta` has three rows that take turns. `moving` is 0 in a linear run and otherwise 1.
    """

    halo: Halo
    columns: tuple[Component, ...]
    inverse_area: np.ndarray
    gravity: float
    moving: float
    forcing: np.ndarray
    eta: np.ndarray
    half: np.ndarray
    whole: np.ndarray
    slow_force: np.ndarray


@threaded
def sub_cycle(
    tiling: Tiling,
    cycle: Cycle,
    weights: Weights,
    substep: float,
    start: np.ndarray,
    mean_flow: np.ndarray,
    transport: np.ndarray,
) -> None:
    """Add the weighted flow and flux of each substep to `mean_flow` and `transport`.

    On entry, every row of `eta` holds the start's, `half` is `start` and `slow_force` the forcing.
    """
    shared = share(cycle)
    for count in range(len(weights.state)):
        weight, flux_weight = weights.state[count], weights.transport[count]
        if count > 0:
            for lane in prange(tiling.lanes):
                for number in range(tiling.tiles_per_lane):
                    tile = tile_of(tiling, lane, number)
                    _move_surface(tile, shared[0], count, substep, flux_weight, transport)
            copy_halo(cycle.halo, cycle.eta[count % 3 : count % 3 + 1])
        for lane in prange(tiling.lanes):
            for number in range(tiling.tiles_per_lane):
                _predict_flow(tile_of(tiling, lane, number), shared[0], count, substep)
        copy_halo(cycle.halo, cycle.whole)
        for lane in prange(tiling.lanes):
            for number in range(tiling.tiles_per_lane):
                tile = tile_of(tiling, lane, number)
                _correct_flow(tile, shared[0], count, substep, weight, start, mean_flow)
        copy_halo(cycle.halo, cycle.half)


@compiled
def _move_surface(
    tile: Tile, cycle: Cycle, count: int, substep: float, weight: float, transport: np.ndarray
) -> None:
    """A whole substep of η. The depth is extrapolated to the middle of it."""
    older, old = row(cycle.eta, (count + 1) % 3, tile), row(cycle.eta, (count + 2) % 3, tile)
    u, v = cycle.columns
    x_resting, y_resting = row(u.face_area, 0, tile), row(v.face_area, 0, tile)
    x_width, y_width = row(u.width, 0, tile), row(v.width, 0, tile)
    x_flow, y_flow = row(cycle.half, 0, tile), row(cycle.half, 1, tile)
    x_total, y_total = row(transport, 0, tile), row(transport, 1, tile)
    inverse_area, new = row(cycle.inverse_area, 0, tile), row(cycle.eta, count % 3, tile)
    middle, stride = spare(tile, 0), v.along
    for i in range(-stride, tile.points + stride):
        middle[i] = cycle.moving * (1.5 * old[i] - 0.5 * older[i])
    for i in range(tile.points):
        west = column_flux(u, x_resting, x_width, middle, x_flow, i)
        east = column_flux(u, x_resting, x_width, middle, x_flow, i + u.along)
        south = column_flux(v, y_resting, y_width, middle, y_flow, i)
        north = column_flux(v, y_resting, y_width, middle, y_flow, i + stride)
        new[i] = old[i] - substep * inverse_area[i] * ((east - west) + (north - south))
        x_total[i] += weight * west
        y_total[i] += weight * south


@compiled
def _predict_flow(tile: Tile, cycle: Cycle, count: int, substep: float) -> None:
    """Half a substep of ū, with the Coriolis force of the substep before."""
    eta = row(cycle.eta, count % 3, tile)
    for direction in range(2):
        column, force = cycle.columns[direction], row(cycle.slow_force, direction, tile)
        lower, upper = row(column.lower, 0, tile), row(column.upper, 0, tile)
        half, whole = row(cycle.half, direction, tile), row(cycle.whole, direction, tile)
        for i in range(tile.points):
            slope = gradient_at_point(lower, upper, eta, i, column)
            whole[i] = half[i] + 0.5 * substep * (force[i] - cycle.gravity * slope)


@compiled
def _correct_flow(
    tile: Tile,
    cycle: Cycle,
    count: int,
    substep: float,
    weight: float,
    start: np.ndarray,
    mean_flow: np.ndarray,
) -> None:
    """Correct the Coriolis force, and repeat the half step. The opening one is not repeated."""
    opening = count == 0
    for direction in range(2):
        column, other = cycle.columns[direction], cycle.columns[1 - direction]
        rotation, wet = row(column.rotation, 0, tile), row(column.volume, 0, tile)
        volume, mean = row(other.volume, 0, tile), row(mean_flow, direction, tile)
        turned = row(start if opening else cycle.whole, 1 - direction, tile)
        forcing, force = row(cycle.forcing, direction, tile), row(cycle.slow_force, direction, tile)
        half, whole = row(cycle.half, direction, tile), row(cycle.whole, direction, tile)
        for i in range(tile.points):
            new_force = forcing[i] + coriolis_at_point(rotation, volume, turned, i, column)
            new_force = new_force if wet[i] > 0.0 else 0.0
            corrected = whole[i] + 0.5 * substep * (new_force - force[i])
            force[i] = new_force
            mean[i] += weight * (half[i] if opening else corrected)
            half[i] = corrected if opening else 2.0 * corrected - half[i]
