"""The upward velocity w under a rigid lid.

The continuity equation, ∂w/∂z = −∂u/∂x − ∂v/∂y, gives w from u and v, so a state does not hold it.
Level k of w lies on the upper face of cell k, and one more level lies on the bottom.
"""

from typing import NamedTuple

import numpy as np

from modesplit.kernels import Frozen, Row, Tile, compiled, packs, row, scratch, tiled, where
from modesplit.models.ocean.layout import Basin, Level

_U, _V = range(2)  # Their places among a state's fields.


class _Rows(NamedTuple):
    outflow: Row
    w: Row


@compiled
def set_horizontal_outflow(
    tile: Tile, basin: Frozen[Basin], state: Frozen[Level], level: int, outflow: Row
) -> None:
    """Find what one level's cells lose through their sides, per unit of their horizontal area.

    outflow = (δx(u × face area) + δy(v × face area)) / area
    """
    cells, (x, y) = basin.tracer_cells, basin.components
    x_area, y_area = row(x.face_area, level, tile), row(y.face_area, level, tile)
    u, v = row(state.fields[_U], level, tile), row(state.fields[_V], level, tile)
    inverse_area, north = row(cells.inverse_area, 0, tile), cells.stride
    for i in packs(0, tile.points):
        eastward = x_area[i + 1] * u[i + 1] - x_area[i] * u[i]
        northward = y_area[i + north] * v[i + north] - y_area[i] * v[i]
        outflow[i] = (eastward + northward) * inverse_area[i]


@tiled
def set_upward_velocity(
    tile: Tile, basin: Frozen[Basin], state: Frozen[Level], w: np.ndarray
) -> None:
    """Integrate the continuity equation from the lid down: w[k] = w[k−1] + outflow[k−1].

    The levels on the lid and on the bottom are left at zero.
    """
    outflow = scratch(tile, _Rows).outflow
    for level in range(1, len(w) - 1):
        set_horizontal_outflow(tile, basin, state, level - 1, outflow)
        thickness = row(basin.tracer_cells.thickness, level, tile)
        above, own = row(w, level - 1, tile), row(w, level, tile)
        for i in packs(0, tile.points):
            own[i] = where(thickness[i] > 0.0, above[i] + outflow[i], 0.0)


@tiled
def add_upward_energy(
    tile: Tile, basin: Frozen[Basin], state: Frozen[Level], energy: np.ndarray
) -> None:
    """Add each column's ½ ∫ w² dV. The volume about an interface is half of each cell beside it."""
    (outflow, w), total = scratch(tile, _Rows), row(energy, 0, tile)
    thickness, area = basin.tracer_cells.thickness, row(basin.area, 0, tile)
    for level in range(1, state.fields.shape[1]):
        set_horizontal_outflow(tile, basin, state, level - 1, outflow)
        upper, lower = row(thickness, level - 1, tile), row(thickness, level, tile)
        for i in packs(0, tile.points):
            w[i] = w[i] + outflow[i] if level > 1 else outflow[i]
            volume = where(lower[i] > 0.0, 0.5 * (upper[i] + lower[i]) * area[i], 0.0)
            total[i] += 0.5 * volume * w[i] * w[i]
