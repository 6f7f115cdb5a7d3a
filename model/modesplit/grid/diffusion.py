"""How readily the faces of any field's control volumes let it mix."""

from typing import NamedTuple

import numpy as np

from modesplit.grid.geometry import Cells
from modesplit.grid.operators import mean_below
from modesplit.kernels import Row, Temporary, Tile, compiled, packs, row


class Conductances(NamedTuple):
    """Scratch rows. `x` and `y` are the flux through a face per unit difference across it."""

    x: Row
    y: Row
    inverse_volume: Row
    coefficient: Temporary


@compiled
def set_conductances(
    tile: Tile,
    rows: Conductances,
    cells: Cells,
    coefficient: float,
    eddy: np.ndarray,
    stretch: Row,
    level: int,
    of_content: bool,
) -> None:
    """Set one level's conductances, and the inverse of its control volumes.

        conductance = mean((coefficient + eddy) × stretch) × resting face area / distance

    `eddy` is a centred field of coefficients, and may be empty. The volume is the one at rest if
    the rate is to be `of_content`, and the stretched one otherwise. Over a flat bottom, the rows
    that level 0 has set serve for all levels.
    """
    uneven = len(cells.opening_x) + len(cells.opening_y) + len(cells.inverse_thickness) > 3
    if level > 0 and not uneven and not len(eddy):
        return
    stride, shift, mixing = cells.stride, cells.shift, rows.coefficient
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
            rows.x[i] = mean_below(mixing, i, 1) * x_opening[i]
            rows.y[i] = mean_below(mixing, i, stride) * y_opening[i]
    inverse_area = row(cells.inverse_area, 0, tile)
    inverse_thickness = row(cells.inverse_thickness, level, tile)
    for i in packs(0, tile.points):
        resting = inverse_area[i] * inverse_thickness[i]
        rows.inverse_volume[i] = resting if of_content else resting / mean_below(stretch, i, shift)
