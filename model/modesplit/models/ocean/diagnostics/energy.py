"""Kinetic and available potential energy, per unit density."""

import numpy as np

from modesplit.grid.operators import mean_below
from modesplit.kernels import Row, Tile, inlined, row, row_at, tiled


@tiled
def set_kinetic_energy(
    tile: Tile,
    volumes: tuple[np.ndarray, np.ndarray],
    shifts: tuple[int, int],
    stretches: np.ndarray,
    layered: np.ndarray,
    levels: int,
    energy: np.ndarray,
) -> None:
    """Find each column's kinetic energy, Σ ½ stretch × volume × (u² + v²) over its levels.

    `volumes` and `shifts` are those of u and v. The tracers are added with a weight of zero, so the
    result is NaN if any velocity or tracer in the column is not finite.
    """
    total, stretch = row(energy, 0, tile), row(stretches, 0, tile)
    for i in range(tile.points):
        total[i] = 0.0
    for direction in range(2):
        shift = shifts[direction]
        for level in range(levels):
            volume = row(volumes[direction], level, tile)
            velocity = row(layered, direction * levels + level, tile)
            for i in range(tile.points):
                share = 0.5 * mean_below(stretch, i, shift) * volume[i]
                total[i] += share * velocity[i] * velocity[i]
    for level in range(2 * levels, len(layered)):
        tracer = row(layered, level, tile)
        for i in range(tile.points):
            total[i] += 0.0 * tracer[i]


@tiled
def set_available_energy(
    tile: Tile,
    profile: tuple[np.ndarray, np.ndarray, np.ndarray],
    thickness: np.ndarray,
    raised: np.ndarray,
    etas: np.ndarray,
    stretches: np.ndarray,
    buoyancy: np.ndarray,
    tops: np.ndarray,
    energy: np.ndarray,
) -> None:
    """Each column's available potential energy per resting area (Holliday and McIntyre 1981).

        energy = Σ thickness × ∫ (b − resting b) dz, from each cell's height to where it would rest

    `profile` holds the heights of the resting profile's nodes, its buoyancy there, and its slopes.
    `tops` is a plane to work in, which follows the height of each cell's upper face. The
    centres are `raised` above the cells' middles.
    """
    total, top = row(energy, 0, tile), row(tops, 0, tile)
    eta, stretch = row(etas, 0, tile), row(stretches, 0, tile)
    heights, resting_buoyancy, slopes = profile
    nodes = row_at(heights, 0, 0), row_at(resting_buoyancy, 0, 0), row_at(slopes, 0, 0)
    last = heights.size - 1
    for i in range(tile.points):
        total[i], top[i] = 0.0, eta[i]
    for level in range(len(buoyancy)):
        resting, values = row(thickness, level, tile), row(buoyancy, level, tile)
        lift = row(raised, level, tile)
        guess = max(last - 2 - level, 0)
        for i in range(tile.points):
            if resting[i] > 0.0:
                height = top[i] - (0.5 * resting[i] - lift[i]) * stretch[i]
                total[i] += resting[i] * _work_to_rest(nodes, last, guess, height, values[i])
                top[i] -= resting[i] * stretch[i]


@inlined
def _work_to_rest(
    nodes: tuple[Row, Row, Row], last: int, node: int, height: float, buoyancy: float
) -> float:
    """∫ (b − resting b) dz from a parcel's height to where it would rest, by trapezoids.

    The search for the node just below the parcel starts at `node`.
    """
    heights, resting, slopes = nodes
    while node > 0 and height < heights[node]:
        node -= 1
    while node < last - 1 and height > heights[node + 1]:
        node += 1
    excess = buoyancy - (resting[node] + slopes[node] * (height - heights[node]))
    step, work = (1 if excess > 0.0 else -1), 0.0
    node += excess > 0.0
    while excess != 0.0 and 0 <= node <= last:
        next_excess, distance = buoyancy - resting[node], heights[node] - height
        if not next_excess * step > 0.0:
            return work + 0.5 * excess * distance * excess / (excess - next_excess)
        work += 0.5 * (excess + next_excess) * distance
        height, excess, node = heights[node], next_excess, node + step
    return work
