"""Taking a field a few levels at a time, so that NumPy's temporaries stay small and in cache."""

import math
from collections.abc import Callable

import numpy as np

from modesplit.grid.geometry import Geometry

_SLAB_POINTS = 2**15


def slabs_of(geometry: Geometry) -> list[slice]:
    """Consecutive levels, from the top down. They are the same on every rank."""
    count, step = geometry.layers.count, _SLAB_POINTS // math.prod(geometry.mesh.block.cells) or 1
    return [slice(first, min(first + step, count)) for first in range(0, count, step)]


def levels_of(coefficient: np.ndarray, levels: slice) -> np.ndarray:
    """Some levels of a field that may be stored once for all, ready to broadcast."""
    return coefficient if len(coefficient) == 1 else coefficient[levels]


def wet_range(geometry: Geometry, read: Callable[[slice], np.ndarray]) -> float:
    """The largest value in the water less the smallest. `read` gives slabs of cells, [k, j, i]."""
    thickness, extremes = geometry.mesh.interior(geometry.layers.thickness), []
    for levels in slabs_of(geometry):
        values, wet = read(levels), levels_of(thickness, levels) > 0
        extremes.append([np.where(wet, each, -np.inf).max() for each in (values, -values)])
    return sum(map(geometry.mesh.team.largest, np.transpose(extremes)))
