"""How readily the faces of any field's control volumes let it mix."""

import numpy as np

from modesplit.grid.geometry import Cells
from modesplit.grid.operators import mean_below
from modesplit.kernels import Row, Tile, compiled, inlined, packs, row, spare, temporary

CONDUCTANCE_ROWS = 3


@inlined
def conductances(tile: Tile) -> tuple[Row, Row, Row]:
    """The flux per difference across the x and y faces, and 1 over the volume."""
    return spare(tile, 0), spare(tile, 1), spare(tile, 2)


@compiled
def set_conductances(
    tile: Tile,
    cells: Cells,
    coefficient: float,
    eddy: np.ndarray,
    stretch: Row,
    content: bool,
    level: int,
) -> None:
    """A centred field of `eddy` coefficients, unless it is empty, adds to the constant one.

    The volume is that at rest for a rate of `content`. Over a flat bottom, level 0 serves for all.
    """
    uneven = len(cells.opening_x) + len(cells.opening_y) + len(cells.inverse_thickness) > 3
    if level > 0 and not uneven and not len(eddy):
        return
    stride, shift, mixing = cells.stride, cells.shift, temporary(tile, 0)
    x_conductance, y_conductance, factor = conductances(tile)
    if coefficient != 0.0 or len(eddy):
        for i in packs(-stride, tile.points + stride):
            total = (
                coefficient + mean_below(row(eddy, level, tile), i, shift)
                if len(eddy)
                else coefficient
            )
            mixing[i] = total * mean_below(stretch, i, shift)
        x_opening, y_opening = row(cells.opening_x, level, tile), row(cells.opening_y, level, tile)
        for i in packs(0, tile.points + stride):
            x_conductance[i] = mean_below(mixing, i, 1) * x_opening[i]
            y_conductance[i] = mean_below(mixing, i, stride) * y_opening[i]
    area, thickness = row(cells.inverse_area, 0, tile), row(cells.inverse_thickness, level, tile)
    for i in packs(0, tile.points):
        resting = area[i] * thickness[i]
        factor[i] = resting if content else resting / mean_below(stretch, i, shift)
