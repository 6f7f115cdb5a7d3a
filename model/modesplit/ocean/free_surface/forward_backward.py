"""Forward-backward substeps.

ū lives half a substep from η, and a half step begins and ends each substep, for second order. The
Coriolis force is predicted and then corrected, which treats x and y alike.
"""

from typing import NamedTuple

import numpy as np
from numba import prange

from modesplit.grid.exchange import copy_halo
from modesplit.grid.mesh import Mesh
from modesplit.grid.operators import coriolis_at_point, gradient_at_point
from modesplit.kernels import Tile, Tiling, compiled, row, share, spare, threaded, tile_of
from modesplit.ocean.free_surface.averaging import Weights
from modesplit.ocean.free_surface.cycle import Cycle, begin_surface, move_surface


class _Levels(NamedTuple):
    """η's three rows take turns. `slow_force` is the forcing plus the last Coriolis force."""

    eta: np.ndarray
    half: np.ndarray
    whole: np.ndarray
    slow_force: np.ndarray


class ForwardBackward:
    """Stable up to ωΔτ = 2."""

    def __init__(self, mesh: Mesh) -> None:
        self.rows = mesh.zeros(9)
        self._levels = _Levels(*np.split(self.rows, [3, 5, 7]))

    def begin(self, tiling: Tiling, cycle: Cycle, weights: Weights, substep: float) -> Weights:
        np.copyto(self._levels.slow_force, cycle.forcing)
        np.copyto(self._levels.half, cycle.start_flow)
        begin_surface(tiling, cycle, substep, self._levels.eta)
        return weights

    def take(
        self, tiling: Tiling, cycle: Cycle, weights: Weights, substep: float, counts: range
    ) -> None:
        _sub_cycle(tiling, cycle, self._levels, weights, substep, counts.start, counts.stop)


@threaded
def _sub_cycle(
    tiling: Tiling,
    cycle: Cycle,
    levels: _Levels,
    weights: Weights,
    substep: float,
    first: int,
    last: int,
) -> None:
    shared = share((cycle, levels, substep))
    for count in range(first, last):
        weight, flux_weight = weights.state[count], weights.transport[count]
        if count > 0:
            for lane in prange(tiling.lanes):
                for number in range(tiling.tiles_per_lane):
                    _step_surface(tile_of(tiling, lane, number), shared[0], count, flux_weight)
            copy_halo(cycle.halo, levels.eta[count % 3 : count % 3 + 1])
        for lane in prange(tiling.lanes):
            for number in range(tiling.tiles_per_lane):
                _predict_flow(tile_of(tiling, lane, number), shared[0], count)
        copy_halo(cycle.halo, levels.whole)
        for lane in prange(tiling.lanes):
            for number in range(tiling.tiles_per_lane):
                _correct_flow(tile_of(tiling, lane, number), shared[0], count, weight)
        copy_halo(cycle.halo, levels.half)


_Shared = tuple[Cycle, _Levels, float]


@compiled
def _step_surface(tile: Tile, shared: _Shared, count: int, weight: float) -> None:
    """A whole substep of η. The depth is extrapolated to the middle of it."""
    cycle, levels, substep = shared
    older, old = row(levels.eta, (count + 1) % 3, tile), row(levels.eta, (count + 2) % 3, tile)
    middle, stride = spare(tile, 0), cycle.columns[1].along
    for i in range(-stride, tile.points + stride):
        middle[i] = cycle.moving * (1.5 * old[i] - 0.5 * older[i])
    new = row(levels.eta, count % 3, tile)
    move_surface(tile, cycle, levels.half, middle, substep, weight, old, new)


@compiled
def _predict_flow(tile: Tile, shared: _Shared, count: int) -> None:
    """Half a substep of ū, with the Coriolis force of the substep before."""
    cycle, levels, substep = shared
    eta = row(levels.eta, count % 3, tile)
    for direction in range(2):
        column, force = cycle.columns[direction], row(levels.slow_force, direction, tile)
        lower, upper = row(column.lower, 0, tile), row(column.upper, 0, tile)
        half, whole = row(levels.half, direction, tile), row(levels.whole, direction, tile)
        for i in range(tile.points):
            slope = gradient_at_point(lower, upper, eta, i, column)
            whole[i] = half[i] + 0.5 * substep * (force[i] - cycle.gravity * slope)


@compiled
def _correct_flow(tile: Tile, shared: _Shared, count: int, weight: float) -> None:
    """Correct the Coriolis force, and repeat the half step. The opening one is not repeated."""
    cycle, levels, substep = shared
    opening = count == 0
    for direction in range(2):
        column, other = cycle.columns[direction], cycle.columns[1 - direction]
        rotation, wet = row(column.rotation, 0, tile), row(column.volume, 0, tile)
        volume, mean = row(other.volume, 0, tile), row(cycle.mean_flow, direction, tile)
        turned = row(cycle.start_flow if opening else levels.whole, 1 - direction, tile)
        forcing, force = (
            row(cycle.forcing, direction, tile),
            row(levels.slow_force, direction, tile),
        )
        half, whole = row(levels.half, direction, tile), row(levels.whole, direction, tile)
        for i in range(tile.points):
            new_force = forcing[i] + coriolis_at_point(rotation, volume, turned, i, column)
            new_force = new_force if wet[i] > 0.0 else 0.0
            corrected = whole[i] + 0.5 * substep * (new_force - force[i])
            force[i] = new_force
            mean[i] += weight * (half[i] if opening else corrected)
            half[i] = corrected if opening else 2.0 * corrected - half[i]
