"""Filling the halo inside a step."""

import numpy as np

from modesplit.grid.mesh import Halo
from modesplit.kernels import Tile, compiled, make_tiling, row_at, tiled

_ONCE = make_tiling(0, 1)


def fill_halo(halo: Halo, field: np.ndarray) -> None:
    """Repeat a field's interior across the periodic edges."""
    if len(halo.targets):
        _fill_halo(_ONCE, halo, field)


@compiled
def copy_halo(halo: Halo, field: np.ndarray) -> None:
    """`fill_halo`, for compiled callers."""
    targets, sources = halo
    for level in range(len(field)):
        values = row_at(field, level, 0)
        for point in range(len(targets)):
            values[targets[point]] = values[sources[point]]


@tiled
def _fill_halo(_tile: Tile, halo: Halo, field: np.ndarray) -> None:
    copy_halo(halo, field)
