"""The cells in a line through a face, which the advection schemes read."""

from typing import NamedTuple

import numpy as np

from modesplit.grid.face_values import Differences
from modesplit.grid.geometry import Cells
from modesplit.grid.operators import mean_below
from modesplit.kernels import Row, Tile, inlined, row_at, where

X, Y, DOWN = range(3)  # The directions in which a stencil can lie.


class Stencil(NamedTuple):
    """The six cells in a line through a face, which lies between `before` and `after`."""

    third_before: Row
    second_before: Row
    before: Row
    after: Row
    second_after: Row
    third_after: Row


@inlined
def around(values: Row, i: int, shift: int) -> float:
    """A value of the cells, averaged over a control volume that is `shift`ed from them."""
    return mean_below(values, i, shift) if shift else values[i]


@inlined
def stencil_at(tile: Tile, cells: Cells, field: np.ndarray, level: int, direction: int) -> Stencil:
    """The stencils of a level's western, southern or upper faces."""
    offset = 1 if direction == X else cells.stride if direction == Y else 0
    first, down = tile.first, int(direction == DOWN)
    return Stencil(
        row_at(field, level - 3 * down, first - 3 * offset),
        row_at(field, level - 2 * down, first - 2 * offset),
        row_at(field, level - down, first - offset),
        row_at(field, level, first),
        row_at(field, level + down, first + offset),
        row_at(field, level + 2 * down, first + 2 * offset),
    )


@inlined
def differences(values: Stencil, i: int) -> Differences:
    """The differences across the five faces within a stencil."""
    a, b, c = values.third_before[i], values.second_before[i], values.before[i]
    d, e, f = values.after[i], values.second_after[i], values.third_after[i]
    return b - a, c - b, d - c, e - d, f - e


@inlined
def in_water(steps: Differences, wet: Stencil, i: int) -> Differences:
    """The differences, with zero for those that lie beyond a dry cell."""
    far_before, before, across, after, far_after = steps
    wet_before = (wet.second_before[i] > 0.0) & (wet.before[i] > 0.0)
    wet_after = (wet.after[i] > 0.0) & (wet.second_after[i] > 0.0)
    return (
        where(wet_before & (wet.third_before[i] > 0.0), far_before, 0.0),
        where(wet_before, before, 0.0),
        across,
        where(wet_after, after, 0.0),
        where(wet_after & (wet.third_after[i] > 0.0), far_after, 0.0),
    )
