"""The upward velocity w under a rigid lid.

A flow without divergence fixes w, so a state does not hold it. Level k of w is the upper face of
cell k, and one more level is the bottom.
"""

import numpy as np

from modesplit.kernels import Frozen, Row, Tile, compiled, packs, row, spare, tiled, where
from modesplit.models.ocean.layout import Basin, Level


@compiled
def set_spreading(
    tile: Tile, basin: Frozen[Basin], state: Frozen[Level], level: int, spreading: Row
) -> None:
    """What one level's cells lose through their sides, per unit of their horizontal area."""
    cells, (x, y) = basin[0].tracer_cells[0], basin[0].components
    x_area, y_area = row(x[0].face_area, level, tile), row(y[0].face_area, level, tile)
    u, v = row(state[0].fields[0], level, tile), row(state[0].fields[1], level, tile)
    inverse_area, north = row(cells.inverse_area, 0, tile), cells.stride
    for i in packs(0, tile.points):
        eastward = x_area[i + 1] * u[i + 1] - x_area[i] * u[i]
        northward = y_area[i + north] * v[i + north] - y_area[i] * v[i]
        spreading[i] = (eastward + northward) * inverse_area[i]


@tiled
def set_upward_velocity(
    tile: Tile, basin: Frozen[Basin], state: Frozen[Level], w: np.ndarray
) -> None:
    """From the lid down. The first and the last level are left at zero."""
    spreading = spare(tile, 0)
    for level in range(1, len(w) - 1):
        set_spreading(tile, basin, state, level - 1, spreading)
        wet = row(basin[0].tracer_cells[0].thickness, level, tile)
        above, own = row(w, level - 1, tile), row(w, level, tile)
        for i in packs(0, tile.points):
            own[i] = where(wet[i] > 0.0, above[i] + spreading[i], 0.0)


@tiled
def add_upward_energy(
    tile: Tile, basin: Frozen[Basin], state: Frozen[Level], energy: np.ndarray
) -> None:
    """Add each column's ½ ∫ w² dV."""
    spreading, w, total = spare(tile, 0), spare(tile, 1), row(energy, 0, tile)
    thickness, area = basin[0].tracer_cells[0].thickness, row(basin[0].area, 0, tile)
    for level in range(1, state[0].fields.shape[1]):
        set_spreading(tile, basin, state, level - 1, spreading)
        upper, lower = row(thickness, level - 1, tile), row(thickness, level, tile)
        for i in packs(0, tile.points):
            w[i] = w[i] + spreading[i] if level > 1 else spreading[i]
            volume = where(lower[i] > 0.0, 0.5 * (upper[i] + lower[i]) * area[i], 0.0)
            total[i] += 0.5 * volume * w[i] * w[i]
