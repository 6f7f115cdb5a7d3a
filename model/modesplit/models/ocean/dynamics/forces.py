"""The force of the surface's slope, and the turning that curved grid lines add."""

from typing import NamedTuple

import numpy as np

from modesplit.grid.geometry import Component
from modesplit.grid.operators import coriolis_at_point, gradient_at_point, mean_below
from modesplit.kernels import Frozen, Row, Tile, compiled, packs, row, scratch, tiled
from modesplit.models.ocean.layout import Basin


@compiled
def set_slope_force(tile: Tile, basin: Frozen[Basin], direction: int, eta: Row, force: Row) -> None:
    """force = −g ∂η/∂x, or −g ∂η/∂y, at one component's points."""
    column, gravity = basin.columns[direction], basin.gravity
    lower, upper = row(column.lower, 0, tile), row(column.upper, 0, tile)
    for i in packs(0, tile.points):
        force[i] = -gravity * gradient_at_point(lower, upper, eta, i, column)


@compiled
def add_mean_rotation(
    tile: Tile, basin: Frozen[Basin], direction: int, sign: float, flow: np.ndarray, force: Row
) -> None:
    """force += sign × the Coriolis force on a depth-mean flow, as the sub-cycle computes it."""
    column, crossing = basin.columns[direction], row(flow, 1 - direction, tile)
    rotation = row(column.rotation, 0, tile)
    volume = row(basin.columns[1 - direction].volume, 0, tile)
    for i in packs(0, tile.points):
        force[i] += sign * coriolis_at_point(rotation, volume, crossing, i, column)


class _SlopeRows(NamedTuple):
    force: Row


@tiled
def add_slope(
    tile: Tile, basin: Frozen[Basin], span: float, eta: np.ndarray, flow: np.ndarray
) -> None:
    """flow −= span × g ∇η, for the depth mean."""
    force = scratch(tile, _SlopeRows).force
    for direction in range(2):
        result = row(flow, direction, tile)
        set_slope_force(tile, basin, direction, row(eta, 0, tile), force)
        for i in packs(0, tile.points):
            result[i] += span * force[i]


class _CurvatureRows(NamedTuple):
    rotation: Row


@tiled
def add_curvature(
    tile: Tile,
    component: Component,
    other: Component,
    other_velocity: np.ndarray,
    curvature: np.ndarray,
    carrier: Component,
    carrier_velocity: np.ndarray,
    rate: np.ndarray,
) -> None:
    """Add the metric term of the grid lines along one direction, which turns the flow as f does.

        ∂u/∂t += κ c v
        ∂v/∂t −= κ c u

    κ is those lines' curvature, and c is the velocity along them, which is the `carrier`. On a
    sphere of radius a, only the parallels bend, and κ c = u tan(latitude) / a.
    """
    rotation = scratch(tile, _CurvatureRows).rotation
    for level in range(len(rate)):
        bend, speed = row(curvature, level, tile), row(carrier_velocity, level, tile)
        for i in packs(0, tile.points + component.side):
            rotation[i] = bend[i] * mean_below(speed, i, carrier.side)
        volume, velocity = row(other.volume, level, tile), row(other_velocity, level, tile)
        result = row(rate, level, tile)
        for i in packs(0, tile.points):
            result[i] += coriolis_at_point(rotation, volume, velocity, i, component)
