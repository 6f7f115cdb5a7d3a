"""The backward Euler step of upwind advection by the implicit flux W, which is positive downward.

A cell of volume V takes in the shares a = span × max(W_top, 0) / V from above and
c = span × max(−W_floor, 0) / V from below:

    (1 + d) q⁺[k] = q[k] + a q⁺[k − 1] + c q⁺[k + 1]

For a tracer's content, d is the share that leaves the cell. For velocity, which is stepped in
advective form, d = a + c. Water crosses each floor in only one direction, so the tridiagonal
system needs no elimination: one pass follows the sinking water, and another the rising water.
"""

from typing import NamedTuple

import numpy as np

from modesplit.grid.geometry import Cells
from modesplit.grid.operators import mean_below
from modesplit.kernels import Frozen, Row, Stack, Tile, compiled, packs, row, scratch, tiled
from modesplit.models.ocean.physics.implicit_advection.split import Split


class SolveRows(NamedTuple):
    """Scratch rows. `scale` is the span over a column's area and stretch."""

    scale: Row
    from_below: Stack


@tiled
def advect_implicitly(
    tile: Tile,
    cells: Frozen[Cells],
    split: Frozen[Split],
    stretch: np.ndarray,
    span: float,
    of_content: int,
    field: np.ndarray,
) -> None:
    """Replace q by q⁺, in layers that have some stretch."""
    if not _is_active(tile, row(split.active, 0, tile), cells.shift):
        return
    rows, levels, shift = scratch(tile, SolveRows), len(field), cells.shift
    inverse_area, stretches = row(cells.inverse_area, 0, tile), row(stretch, 0, tile)
    for i in packs(0, tile.points):
        rows.scale[i] = span * inverse_area[i] / mean_below(stretches, i, shift)
    for level in range(levels):
        tops, floors = row(split.flux, level - 1, tile), row(split.flux, level, tile)
        above, values = row(field, level - 1, tile), row(field, level, tile)
        inverse, from_below = row(cells.inverse_thickness, level, tile), rows.from_below[level]
        has_top = 1.0 if level > 0 else 0.0
        for i in packs(0, tile.points):
            scale = rows.scale[i] * inverse[i]
            top = has_top * scale * mean_below(tops, i, shift)
            floor = scale * mean_below(floors, i, shift)
            sinking, rising = max(top, 0.0), max(-floor, 0.0)
            through = max(-top, 0.0) + max(floor, 0.0) if of_content else sinking + rising
            kept = 1.0 / (1.0 + through)
            values[i], from_below[i] = (values[i] + sinking * above[i]) * kept, rising * kept
    for level in range(levels - 2, -1, -1):
        values, below = row(field, level, tile), row(field, level + 1, tile)
        from_below = rows.from_below[level]
        for i in packs(0, tile.points):
            values[i] += from_below[i] * below[i]


@compiled
def _is_active(tile: Tile, active: Row, behind: int) -> bool:
    count = 0
    for i in range(-behind, tile.points):
        count += active[i] != 0.0
    return count > 0
