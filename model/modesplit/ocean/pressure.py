"""The pressure gradient and the Coriolis force in the layers."""

from typing import NamedTuple

import numpy as np

from modesplit.grid.geometry import Component
from modesplit.grid.operators import (
    coriolis_at_point,
    faces_to_point,
    gradient_at_point,
    is_stepped,
    mean_below,
)
from modesplit.kernels import Row, Tile, compiled, held, row, spare, tiled
from modesplit.ocean.cubic_pressure import Cubics, add_cubic_terms


class Stratification(NamedTuple):
    """Held buoyancy on layers that hang from `top`, each `stretch` times as thick as at rest."""

    buoyancy: np.ndarray
    top: np.ndarray
    stretch: np.ndarray


@tiled
def set_rotation_and_slope(
    tile: Tile,
    component: Component,
    other: Component,
    other_velocity: np.ndarray,
    column: Component,
    gravity: float,
    eta: np.ndarray,
    rate: np.ndarray,
) -> None:
    """rate = −f × velocity − g ∇η: the terms that the free surface's solver also computes."""
    slope_force, surface = spare(tile, 0), row(eta, 0, tile)
    lower, upper = row(column.lower, 0, tile), row(column.upper, 0, tile)
    for i in range(tile.points):
        slope_force[i] = -gravity * gradient_at_point(lower, upper, surface, i, column)
    for level in range(len(rate)):
        rotation, wet = row(component.rotation, level, tile), row(component.volume, level, tile)
        volume, velocity = row(other.volume, level, tile), row(other_velocity, level, tile)
        result = row(rate, level, tile)
        for i in range(tile.points):
            force = slope_force[i] + coriolis_at_point(rotation, volume, velocity, i, component)
            result[i] = force if wet[i] > 0.0 else 0.0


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
        for i in range(tile.points + component.side):
            rotation[i] = bend[i] * mean_below(speed, i, eastward.side)
        volume, velocity = row(other.volume, level, tile), row(other_velocity, level, tile)
        wet, result = row(component.volume, level, tile), row(rate, level, tile)
        for i in range(tile.points):
            force = coriolis_at_point(rotation, volume, velocity, i, component)
            result[i] += force if wet[i] > 0.0 else 0.0


@tiled
def add_slope(
    tile: Tile, column: Component, factor: float, eta: np.ndarray, flow: np.ndarray
) -> None:
    """flow += factor × ∇η, for the depth mean."""
    lower, upper = row(column.lower, 0, tile), row(column.upper, 0, tile)
    surface, result = row(eta, 0, tile), row(flow, 0, tile)
    for i in range(tile.points):
        result[i] += factor * gradient_at_point(lower, upper, surface, i, column)


@tiled
def add_baroclinic_pressure(
    tile: Tile,
    component: Component,
    column: Component,
    thickness: np.ndarray,
    fluid: Stratification,
    cubics: Cubics | None,
    rate: np.ndarray,
) -> None:
    """rate −= ∇φ − b ∇z along the layers, where ∂φ/∂z = b and φ = 0 at the surface.

    With the trapezoidal rule this is the standard density Jacobian (Song 1998). It is bilinear in
    b and z, and exact for a linear b(z) but for the upper half of the top layer.
    """
    potential, height, difference = spare(tile, 0), spare(tile, 1), spare(tile, 2)
    along, reach, top = component.along, component.to_face, row(fluid.top, 0, tile)
    mean = spare(tile, 3)
    stepped = is_stepped(component)
    for i in range(-along, tile.points + reach):
        potential[i], height[i], mean[i] = 0.0, top[i], 0.0
    for level in range(len(rate)):
        _descend(tile, -along, tile.points + reach, thickness, fluid, level, potential, height)
        buoyancy = held(fluid.buoyancy, level, tile)
        for i in range(tile.points + reach):
            rise = height[i] - height[i - along]
            drop = potential[i] - potential[i - along]
            difference[i] = drop - mean_below(buoyancy, i, along) * rise
        if cubics is not None:
            add_cubic_terms(tile, component, cubics, buoyancy, level, spare(tile, 4), difference)
        lower, upper = row(component.lower, level, tile), row(component.upper, level, tile)
        result = row(rate, level, tile)
        for i in range(tile.points):
            result[i] -= faces_to_point(lower, upper, difference, i, component)
        if stepped:
            area = row(component.face_area, level, tile)
            for i in range(tile.points + reach):
                mean[i] += area[i] * difference[i]
    if stepped:
        _spread_depth_mean(tile, component, column, mean, rate)


@compiled
def _descend(
    tile: Tile,
    first: int,
    last: int,
    thickness: np.ndarray,
    fluid: Stratification,
    level: int,
    potential: Row,
    height: Row,
) -> None:
    """Carry φ and z down to a level's centres, from the level above or from the surface."""
    half = 0.25 if level == 0 else 0.5
    upper, lower = row(thickness, level - 1, tile), row(thickness, level, tile)
    above, here = held(fluid.buoyancy, level - 1, tile), held(fluid.buoyancy, level, tile)
    stretch = row(fluid.stretch, 0, tile)
    for i in range(first, last):
        distance = half * (upper[i] + lower[i]) * stretch[i]
        height[i] -= distance
        potential[i] -= 0.5 * (above[i] + here[i]) * distance


@compiled
def _spread_depth_mean(
    tile: Tile, component: Component, column: Component, mean: Row, rate: np.ndarray
) -> None:
    """Let each face's depth-mean pressure difference act on all levels alike, as η's does.

    Over steps, an A-grid point weighs its two faces differently at each level. The transports
    carry only the depth-mean flow across a face; this is their adjoint, which conserves energy.
    """
    area = row(column.face_area, 0, tile)
    for i in range(tile.points + component.to_face):
        mean[i] = mean[i] / area[i] if area[i] > 0.0 else 0.0
    column_lower, column_upper = row(column.lower, 0, tile), row(column.upper, 0, tile)
    for level in range(len(rate)):
        lower, upper = row(component.lower, level, tile), row(component.upper, level, tile)
        wet, result = row(component.volume, level, tile), row(rate, level, tile)
        for i in range(tile.points):
            change = faces_to_point(lower, upper, mean, i, component)
            change -= faces_to_point(column_lower, column_upper, mean, i, component)
            result[i] += change if wet[i] > 0.0 else 0.0
