"""Substeps that keep η and ū at the same times: AB3-AM4 and leapfrog.

Each sub-cycle starts afresh, with second-order forward-backward substeps until it has its history.
"""

from typing import NamedTuple

import numpy as np
from numba import prange

from modesplit.grid.exchange import copy_halo
from modesplit.grid.mesh import Mesh
from modesplit.grid.operators import coriolis_at_point, gradient_at_point
from modesplit.kernels import (
    Row,
    Tile,
    Tiling,
    compiled,
    row,
    share,
    spare,
    threaded,
    tile_of,
)
from modesplit.ocean.free_surface.averaging import Weights
from modesplit.ocean.free_surface.cycle import Cycle, begin_surface, move_surface

_LEVELS = 4


class Rule(NamedTuple):
    """Level m + 1 follows from level m + 1 − `reach`, after `opening` forward-backward substeps.

    The flux and the Coriolis force take levels m, m − 1, … with the weights `flow`, and the slope
    takes η at m + 1, m, … with the weights `slope`.
    """

    flow: tuple[float, float, float, float]
    slope: tuple[float, float, float, float]
    reach: int
    opening: int


# Shchepetkin and McWilliams (2005); stable up to ωΔτ = 1.78.
AB3_AM4 = Rule((1.781105, -1.06221, 0.281105, 0.0), (0.614, 0.285, 0.088, 0.013), 1, 2)
LEAPFROG = Rule((1.0, 0.0, 0.0, 0.0), (0.0, 1.0, 0.0, 0.0), 2, 1)
_OPENING = Rule((1.5, -0.5, 0.0, 0.0), (0.5, 0.5, 0.0, 0.0), 1, 0)


class _Levels(NamedTuple):
    """Level m is in row m mod 4 of `eta` and of each of `flow`. `carrier` moves the water."""

    eta: np.ndarray
    flow: tuple[np.ndarray, ...]
    carrier: np.ndarray


class Multistep:
    """A sub-cycle by one rule."""

    def __init__(self, mesh: Mesh, rule: Rule) -> None:
        self.rows = mesh.zeros(3 * _LEVELS + 2)
        eta, *flow, carrier = np.split(self.rows, _LEVELS * np.arange(1, 4))
        self._rule, self._levels = rule, _Levels(eta, tuple(flow), carrier)

    def begin(self, tiling: Tiling, cycle: Cycle, weights: Weights, substep: float) -> Weights:
        begin_surface(tiling, cycle, substep, self._levels.eta)
        for direction, flow in enumerate(self._levels.flow):
            np.copyto(flow, cycle.start_flow[direction])
        np.multiply(cycle.start_flow, weights.state[0], out=cycle.mean_flow)
        return _for_leapfrog(weights) if self._rule.reach == 2 else weights

    def take(
        self, tiling: Tiling, cycle: Cycle, weights: Weights, substep: float, counts: range
    ) -> None:
        first, last = max(counts.start, 1), counts.stop
        _sub_cycle(tiling, cycle, self._levels, weights, substep, self._rule, first, last)


def _for_leapfrog(weights: Weights) -> Weights:
    """A flux moves every second level after it, across two substeps; the first across one."""
    transport, scale = np.empty_like(weights.state), weights.transport[0]
    for parity in range(2):
        transport[parity::2] = 2 * scale * np.cumsum(weights.state[parity::2][::-1])[::-1]
    transport[1] /= 2
    return Weights(weights.state, transport)


@threaded
def _sub_cycle(
    tiling: Tiling,
    cycle: Cycle,
    levels: _Levels,
    weights: Weights,
    substep: float,
    rule: Rule,
    first: int,
    last: int,
) -> None:
    shared = share((cycle, levels, substep, rule))
    for count in range(first, last):
        weight, flux_weight, new = weights.state[count], weights.transport[count], count % _LEVELS
        for lane in prange(tiling.lanes):
            for number in range(tiling.tiles_per_lane):
                _set_carrier(tile_of(tiling, lane, number), shared[0], count)
        copy_halo(cycle.halo, levels.carrier)
        for lane in prange(tiling.lanes):
            for number in range(tiling.tiles_per_lane):
                _step_surface(tile_of(tiling, lane, number), shared[0], count, flux_weight)
        copy_halo(cycle.halo, levels.eta[new : new + 1])
        for lane in prange(tiling.lanes):
            for number in range(tiling.tiles_per_lane):
                _step_flow(tile_of(tiling, lane, number), shared[0], count, weight)
        if count < rule.opening:  # Only an opening substep reads its neighbours' flow.
            copy_halo(cycle.halo, levels.flow[0][new : new + 1])
            copy_halo(cycle.halo, levels.flow[1][new : new + 1])


_Shared = tuple[Cycle, _Levels, float, Rule]


@compiled
def _set_carrier(tile: Tile, shared: _Shared, count: int) -> None:
    cycle, levels, substep, rule = shared
    old = (count - 1) % _LEVELS
    for direction in range(2):
        flow, carrier = levels.flow[direction], row(levels.carrier, direction, tile)
        if count <= rule.opening:
            eta, turned = row(levels.eta, old, tile), row(levels.flow[1 - direction], old, tile)
            _accelerate(
                tile, cycle, direction, eta, turned, substep / 2, row(flow, old, tile), carrier
            )
        else:
            _blend(tile, flow, count - 1, rule.flow, 1.0, 0, carrier)


@compiled
def _step_surface(tile: Tile, shared: _Shared, count: int, weight: float) -> None:
    cycle, levels, substep, rule = shared
    if count <= rule.opening:
        rule = _OPENING
    middle, stride = spare(tile, 0), cycle.columns[1].along
    _blend(tile, levels.eta, count - 1, rule.flow, cycle.moving, stride, middle)
    old = row(levels.eta, (count - rule.reach) % _LEVELS, tile)
    new = row(levels.eta, count % _LEVELS, tile)
    move_surface(tile, cycle, levels.carrier, middle, rule.reach * substep, weight, old, new)


@compiled
def _step_flow(tile: Tile, shared: _Shared, count: int, weight: float) -> None:
    cycle, levels, substep, rule = shared
    if count <= rule.opening:
        rule = _OPENING
    eta = spare(tile, 0)
    _blend(tile, levels.eta, count, rule.slope, 1.0, cycle.columns[1].along, eta)
    for direction in range(2):
        flow, turned = levels.flow[direction], row(levels.carrier, 1 - direction, tile)
        old, new = row(flow, (count - rule.reach) % _LEVELS, tile), row(flow, count % _LEVELS, tile)
        _accelerate(tile, cycle, direction, eta, turned, rule.reach * substep, old, new)
        mean = row(cycle.mean_flow, direction, tile)
        for i in range(tile.points):
            mean[i] += weight * new[i]


@compiled
def _blend(
    tile: Tile,
    levels: np.ndarray,
    newest: int,
    weights: tuple[float, float, float, float],
    scale: float,
    margin: int,
    result: Row,
) -> None:
    for i in range(-margin, tile.points + margin):
        total = 0.0
        for age in range(_LEVELS):
            total += weights[age] * row(levels, (newest - age) % _LEVELS, tile)[i]
        result[i] = scale * total


@compiled
def _accelerate(
    tile: Tile, cycle: Cycle, direction: int, eta: Row, turned: Row, span: float, old: Row, new: Row
) -> None:
    column, forcing = cycle.columns[direction], row(cycle.forcing, direction, tile)
    lower, upper = row(column.lower, 0, tile), row(column.upper, 0, tile)
    rotation, wet = row(column.rotation, 0, tile), row(column.volume, 0, tile)
    volume = row(cycle.columns[1 - direction].volume, 0, tile)
    for i in range(tile.points):
        force = forcing[i] + coriolis_at_point(rotation, volume, turned, i, column)
        force -= cycle.gravity * gradient_at_point(lower, upper, eta, i, column)
        new[i] = old[i] + span * force if wet[i] > 0.0 else 0.0
