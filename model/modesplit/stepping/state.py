"""One time level of any equation set, and linear combinations of several."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modesplit.kernels import Tile, Tiling, inlined, packs, prefetch, row, spare, tiled
from modesplit.schemes.counted_work import count_work
from modesplit.system.aligned_memory import LINE_POINTS

# The scratch rows that a state's tiling needs.
SPARE_ROWS = 3
_AHEAD = 256


class Content(NamedTuple):
    """Rows from `first_row` on are concentrations; times row `weight_row` they are conserved."""

    first_row: int
    weight_row: int


class State:
    """Every prognostic value at one time, as rows of points."""

    def __init__(self, values: np.ndarray, tiling: Tiling, content: Content | None = None) -> None:
        self.time = 0.0
        self.values = values
        self.tiling = tiling
        self.content = content or Content(len(values), 0)

    def copy_from(self, other: "State") -> None:
        """Take another level's time and values."""
        self.time = other.time
        np.copyto(self.values, other.values)

    def combine(self, terms: "Terms", targets: "Terms", as_content: bool) -> None:
        """Carry out `schemes.levels.displace` among levels of this one's kind."""
        coefficients = {state: float(coefficient) for coefficient, state in terms}
        written = tuple((coefficients.pop(s, 0.0), float(share), s.values) for share, s in targets)
        read = tuple((coefficient, 0.0, s.values) for s, coefficient in coefficients.items())
        content = self.content if as_content else Content(len(self.values), 0)
        count_work("level", 2 * len(written) + len(read))
        _displace(self.tiling, written, read, content)


Terms = Sequence[tuple[float, State]]
_Term = tuple[float, float, np.ndarray]


@tiled
def _displace(
    tile: Tile, written: tuple[_Term, ...], read: tuple[_Term, ...], content: Content
) -> None:
    """Each term is a coefficient, a factor and values. No array appears twice."""
    weights, whole = content.weight_row, tile.points - tile.points % LINE_POINTS
    for i in range(tile.points):
        spare(tile, 0)[i] = weight_change = _sum(tile, written, weights, i) + _sum(
            tile, read, weights, i
        )
        for index in range(len(written)):
            _, factor, values = written[index]
            spare(tile, 1 + index)[i] = factor / (
                row(values, weights, tile)[i] + factor * weight_change
            )
    # Concentrations go first, while the weights still hold their old values.
    for level in range(len(written[0][2]) - 1, -1, -1):
        for i in packs(0, whole):
            _fetch(tile, written, level, i + _AHEAD)
            _fetch(tile, read, level, i + _AHEAD)
            _displace_point(tile, written, read, content, level, i)
        for point in range(whole, tile.points):
            _displace_point(tile, written, read, content, level, point)


@inlined
def _displace_point(
    tile: Tile,
    written: tuple[_Term, ...],
    read: tuple[_Term, ...],
    content: Content,
    level: int,
    i: int,
) -> None:
    if level < content.first_row:
        change = _sum(tile, written, level, i) + _sum(tile, read, level, i)
        for index in range(len(written)):
            row(written[index][2], level, tile)[i] += written[index][1] * change
    else:
        weights = content.weight_row
        change = _content(tile, written, weights, level, i) + _content(
            tile, read, weights, level, i
        )
        for index in range(len(written)):
            target, share = row(written[index][2], level, tile), spare(tile, 1 + index)
            target[i] += share[i] * (change - target[i] * spare(tile, 0)[i])


@inlined
def _fetch(tile: Tile, terms: tuple[_Term, ...], level: int, i: int) -> None:
    for index in range(len(terms)):
        prefetch(row(terms[index][2], level, tile), i)


@inlined
def _sum(tile: Tile, terms: tuple[_Term, ...], level: int, i: int) -> float:
    total = 0.0
    for index in range(len(terms)):
        coefficient, _, values = terms[index]
        total += coefficient * row(values, level, tile)[i]
    return total


@inlined
def _content(tile: Tile, terms: tuple[_Term, ...], weights: int, level: int, i: int) -> float:
    total = 0.0
    for index in range(len(terms)):
        coefficient, _, values = terms[index]
        total += coefficient * (row(values, weights, tile)[i] * row(values, level, tile)[i])
    return total
