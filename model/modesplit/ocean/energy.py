"""Kinetic and available potential energy, per unit density."""

import numpy as np

from modesplit.grid.geometry import Component
from modesplit.grid.operators import mean_below
from modesplit.kernels import Tile, compiled, row, spare, tiled
from modesplit.ocean.sorting import Profile


@tiled
def set_kinetic_energy(
    tile: Tile,
    components: tuple[Component, ...],
    stretches: np.ndarray,
    layered: np.ndarray,
    levels: int,
    energy: np.ndarray,
) -> None:
    """Each column's kinetic energy, or NaN if any of its layered fields is not finite."""
    total, stretch, squares = row(energy, 0, tile), row(stretches, 0, tile), spare(tile, 0)
    for i in range(tile.points):
        total[i] = 0.0
    for direction in range(2):
        component = components[direction]
        for i in range(tile.points):
            squares[i] = 0.0
        for level in range(levels):
            volume = row(component.volume, level, tile)
            velocity = row(layered, direction * levels + level, tile)
            for i in range(tile.points):
                squares[i] += volume[i] * velocity[i] * velocity[i]
        for i in range(tile.points):
            total[i] += 0.5 * mean_below(stretch, i, component.shift) * squares[i]
    for level in range(2 * levels, len(layered)):
        tracer = row(layered, level, tile)
        for i in range(tile.points):
            total[i] += 0.0 * tracer[i]


@tiled
def set_available_energy(
    tile: Tile,
    profile: Profile,
    thickness: np.ndarray,
    surface: np.ndarray,
    buoyancy: np.ndarray,
    energy: np.ndarray,
) -> None:
    """Each column's available potential energy per resting area (Holliday and McIntyre 1981).

    `surface` holds η and the stretch.
    """
    total, top = row(energy, 0, tile), spare(tile, 0)
    eta, stretch = row(surface, 0, tile), row(surface, 1, tile)
    for i in range(tile.points):
        total[i], top[i] = 0.0, eta[i]
    for level in range(len(buoyancy)):
        resting, values = row(thickness, level, tile), row(buoyancy, level, tile)
        guess = max(len(profile.heights) - 3 - level, 0)
        for i in range(tile.points):
            if resting[i] > 0.0:
                height = top[i] - 0.5 * resting[i] * stretch[i]
                total[i] += resting[i] * _work_to_rest(profile, guess, height, values[i])
                top[i] -= resting[i] * stretch[i]


@compiled
def _work_to_rest(profile: Profile, node: int, height: float, buoyancy: float) -> float:
    """∫ (b − resting b) dz from a parcel's height to where it would rest. `node` is a guess."""
    heights, resting = profile
    while node > 0 and height < heights[node]:
        node -= 1
    while node < len(heights) - 2 and height > heights[node + 1]:
        node += 1
    share = (height - heights[node]) / (heights[node + 1] - heights[node])
    excess = buoyancy - (resting[node] + share * (resting[node + 1] - resting[node]))
    step, work = (1 if excess > 0.0 else -1), 0.0
    node += excess > 0.0
    while excess != 0.0 and 0 <= node < len(heights):
        next_excess, distance = buoyancy - resting[node], heights[node] - height
        if not next_excess * step > 0.0:
            return work + 0.5 * excess * distance * excess / (excess - next_excess)
        work += 0.5 * (excess + next_excess) * distance
        height, excess, node = heights[node], next_excess, node + step
    return work
