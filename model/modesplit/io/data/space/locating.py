"""Where some points lie among those of a curvilinear grid, in fractions of its indices."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

_NEWTON_STEPS = 8


class Location(NamedTuple):
    """For each point: its [j, i], and the changes of position over one step in j and in i.

    A point beyond the grid has indices beyond its range.
    """

    indices: np.ndarray
    steps: np.ndarray


def in_space(x: np.ndarray, y: np.ndarray, in_degrees: bool) -> np.ndarray:
    """Cartesian positions along a new last axis. A unit sphere has no seam and no pole."""
    x, y = np.broadcast_arrays(x, y)
    if not in_degrees:
        return np.stack([x, y, np.zeros(x.shape)], axis=-1)
    x, y = np.radians(x), np.radians(y)
    return np.stack([np.cos(y) * np.cos(x), np.cos(y) * np.sin(x), np.sin(y)], axis=-1)


def angle_from_east(step: np.ndarray, x: np.ndarray, y: np.ndarray, in_degrees: bool) -> np.ndarray:
    """The anticlockwise angle of a small step in space, taken at x and y."""
    if not in_degrees:
        return np.asarray(np.arctan2(step[..., 1], step[..., 0]))
    east, north = in_space(x + 90, 0 * y, True), in_space(x, y + 90, True)
    return np.asarray(np.arctan2((step * north).sum(axis=-1), (step * east).sum(axis=-1)))


def locate(grid: np.ndarray, points: np.ndarray) -> Location:
    """Invert the bilinear map of a [j, i, 3] grid at [n, 3] points, by Newton's method.

    It starts from the nearest of the grid's points, and falls back on that one where the map is
    broken, as it is at a fold or beside points without a position.
    """
    known = np.argwhere(np.isfinite(grid).all(axis=-1))
    distance, nearest = KDTree(grid[*known.T], balanced_tree=False).query(points)
    start = known[nearest].astype(float)
    indices = start.copy()
    for _ in range(_NEWTON_STEPS):
        position, steps = _bilinear(grid, indices)
        inverse = np.linalg.pinv(np.nan_to_num(steps))
        move = np.einsum("nsd,ns->nd", inverse, np.nan_to_num(points - position))
        indices += np.clip(move, -1, 1)
    position, steps = _bilinear(grid, indices)
    width = np.linalg.norm(steps, axis=-1).min(axis=-1)
    is_found = np.linalg.norm(points - position, axis=-1) < width / 4
    steps_at_start = _bilinear(grid, start)[1]
    is_beside = distance <= np.linalg.norm(np.nan_to_num(steps_at_start), axis=(1, 2))
    fallback = np.where(is_beside[:, None], start, -2.0)
    return Location(
        np.where(is_found[:, None], indices, fallback),
        np.nan_to_num(np.where(is_found[:, None, None], steps, steps_at_start)),
    )


def _bilinear(grid: np.ndarray, indices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The positions at fractional indices, and their derivatives by j and by i."""
    corner = np.clip(np.floor(indices).astype(int), 0, np.subtract(grid.shape[:2], 2))
    (j, i), (up, right) = corner.T, (indices - corner).T[..., None]
    lower_step, upper_step = (grid[row, i + 1] - grid[row, i] for row in (j, j + 1))
    lower, upper = grid[j, i] + right * lower_step, grid[j + 1, i] + right * upper_step
    steps = [upper - lower, lower_step + up * (upper_step - lower_step)]
    return lower + up * (upper - lower), np.stack(steps, axis=1)
