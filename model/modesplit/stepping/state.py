"""One time level of any equation set, and linear combinations of several."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modesplit.kernels import (
    Row,
    Stack,
    Tile,
    Tiling,
    inlined,
    packs,
    prefetch,
    row,
    rows_needed,
    scratch,
    tiled,
)
from modesplit.schemes.counted_work import count_work
from modesplit.system.aligned_memory import LINE_POINTS


class _Rows(NamedTuple):
    """The change of the weight, d(h), and factor / (h + factor × d(h)) for each written level."""

    weight_change: Row
    shares: Stack


# The scratch rows that a state's tiling needs. A time filter changes at most two levels.
SPARE_ROWS = rows_needed(_Rows, depth=2)
_PREFETCH_DISTANCE = 256  # In points.


class Content(NamedTuple):
    """Rows from `first_row` on are concentrations. Times row `weight_row`, they are conserved."""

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
# A coefficient, a factor and the values.
_Term = tuple[float, float, np.ndarray]


@tiled
def _displace(
    tile: Tile, written: tuple[_Term, ...], read: tuple[_Term, ...], content: Content
) -> None:
    """Form d = Σ coefficient × y over all terms, and add factor × d to each y that is written.

    A concentration c with the weight h is changed so that its content hc obeys that formula:

        c⁺ = c + factor × (d(hc) − c d(h)) / (h + factor × d(h))

    No array may appear twice among the terms.
    """
    rows, weights = scratch(tile, _Rows), content.weight_row
    for i in range(tile.points):
        weight_change = _sum(tile, written, weights, i) + _sum(tile, read, weights, i)
        rows.weight_change[i] = weight_change
        for index in range(len(written)):
            _, factor, values = written[index]
            rows.shares[index][i] = factor / (
                row(values, weights, tile)[i] + factor * weight_change
            )
    _, _, any_values = written[0]
    in_packs = tile.points - tile.points % LINE_POINTS
    # The concentrations go first, while the weights still hold their old values.
    for level in range(len(any_values) - 1, -1, -1):
        for i in packs(0, in_packs):
            _prefetch_terms(tile, written, level, i + _PREFETCH_DISTANCE)
            _prefetch_terms(tile, read, level, i + _PREFETCH_DISTANCE)
            _displace_point(tile, rows, written, read, content, level, i)
        for point in range(in_packs, tile.points):
            _displace_point(tile, rows, written, read, content, level, point)


@inlined
def _displace_point(
    tile: Tile,
    rows: _Rows,
    written: tuple[_Term, ...],
    read: tuple[_Term, ...],
    content: Content,
    level: int,
    i: int,
) -> None:
    if level < content.first_row:
        change = _sum(tile, written, level, i) + _sum(tile, read, level, i)
        for index in range(len(written)):
            _, factor, values = written[index]
            row(values, level, tile)[i] += factor * change
    else:
        weights = content.weight_row
        of_written = _sum_of_contents(tile, written, weights, level, i)
        change = of_written + _sum_of_contents(tile, read, weights, level, i)
        for index in range(len(written)):
            _, _, values = written[index]
            target, share = row(values, level, tile), rows.shares[index]
            target[i] += share[i] * (change - target[i] * rows.weight_change[i])


@inlined
def _prefetch_terms(tile: Tile, terms: tuple[_Term, ...], level: int, i: int) -> None:
    for index in range(len(terms)):
        _, _, values = terms[index]
        prefetch(row(values, level, tile), i)


@inlined
def _sum(tile: Tile, terms: tuple[_Term, ...], level: int, i: int) -> float:
    total = 0.0
    for index in range(len(terms)):
        coefficient, _, values = terms[index]
        total += coefficient * row(values, level, tile)[i]
    return total


@inlined
def _sum_of_contents(
    tile: Tile, terms: tuple[_Term, ...], weights: int, level: int, i: int
) -> float:
    total = 0.0
    for index in range(len(terms)):
        coefficient, _, values = terms[index]
        total += coefficient * (row(values, weights, tile)[i] * row(values, level, tile)[i])
    return total
