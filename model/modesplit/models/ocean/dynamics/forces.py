"""The force of the surface's slope, and the turning that a sphere adds."""

import numpy as np

from modesplit.grid.geometry import Component
from modesplit.grid.operators import coriolis_at_point, gradient_at_point, mean_below
from modesplit.kernels import Frozen, Row, Tile, compiled, packs, row, spare, tiled
from modesplit.models.ocean.layout import Basin


@compiled
def set_slope_force(tile: Tile, basin: Frozen[Basin], direction: int, eta: Row, force: Row) -> None:
    """−g ∇η."""
    column, gravity = basin[0].columns[direction][0], basin[0].gravity
    lower, upper = row(column.lower, 0, tile), row(column.upper, 0, tile)
    for i in packs(0, tile.points):
        force[i] = -gravity * gradient_at_point(lower, upper, eta, i, column)


@tiled
def add_slope(
    tile: Tile, basin: Frozen[Basin], span: float, eta: np.ndarray, flow: np.ndarray
) -> None:
    """flow −= span × g ∇η, for the depth mean."""
    for direction in range(2):
        force, result = spare(tile, 0), row(flow, direction, tile)
        set_slope_force(tile, basin, direction, row(eta, 0, tile), force)
        for i in packs(0, tile.points):
            result[i] += span * force[i]


@tiled
def add_curvature(
    tile: Tile,
    component: Component,
    other: Component,
    other_velocity: np.ndarray,
    curvature: np.ndarray,
    eastward: Component,
    u: np.ndarray,
    rate: np.ndarray,
) -> None:
    """On a sphere, u tan(latitude) / radius turns the flow as f does."""
    rotation = spare(tile, 0)
    for level in range(len(rate)):
        bend, speed = row(curvature, level, tile), row(u, level, tile)
        for i in packs(0, tile.points + component.side):
            rotation[i] = bend[i] * mean_below(speed, i, eastward.side)
        volume, velocity = row(other.volume, level, tile), row(other_velocity, level, tile)
        result = row(rate, level, tile)
        for i in packs(0, tile.points):
            result[i] += coriolis_at_point(rotation, volume, velocity, i, component)
