"""One time level of any equation set, and linear combinations of several."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modesplit.kernels import Tile, Tiling, inlined, row, spare, tiled

# The scratch rows that a state's tiling needs.
SPARE_ROWS = 3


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


Terms = Sequence[tuple[float, State]]
_Term = tuple[float, float, np.ndarray]


def displace(terms: Terms, targets: Terms, as_content: bool = True) -> None:
    """Form d = Σ coefficient × state, and add factor × d to each target, in one pass.

    Targets may be among the terms. Combining concentrations `as_content` conserves it.
    """
    coefficients = {state: float(coefficient) for coefficient, state in terms}
    written = tuple((coefficients.pop(s, 0.0), float(factor), s.values) for factor, s in targets)
    read = tuple((coefficient, 0.0, state.values) for state, coefficient in coefficients.items())
    state = terms[0][1]
    content = state.content if as_content else Content(len(state.values), 0)
    _displace(state.tiling, written, read, content)


@tiled
def _displace(
    tile: Tile, written: tuple[_Term, ...], read: tuple[_Term, ...], content: Content
) -> None:
    """Each term is a coefficient, a factor and values. No array appears twice."""
    weight_change, weights = spare(tile, 0), content.weight_row
    for i in range(tile.points):
        weight_change[i] = _sum(tile, written, weights, i) + _sum(tile, read, weights, i)
        for index in range(len(written)):
            _, factor, values = written[index]
            new_weight = row(values, weights, tile)[i] + factor * weight_change[i]
            spare(tile, 1 + index)[i] = factor / new_weight
    # Concentrations go first, while the weights still hold their old values.
    for level in range(content.first_row, len(written[0][2])):
        for i in range(tile.points):
            change = _content(tile, written, weights, level, i)
            change += _content(tile, read, weights, level, i)
            for index in range(len(written)):
                target, share = row(written[index][2], level, tile), spare(tile, 1 + index)
                target[i] += share[i] * (change - target[i] * weight_change[i])
    for level in range(content.first_row):
        for i in range(tile.points):
            change = _sum(tile, written, level, i) + _sum(tile, read, level, i)
            for index in range(len(written)):
                row(written[index][2], level, tile)[i] += written[index][1] * change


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
