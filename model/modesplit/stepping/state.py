"""One time level of any equation set, and linear combinations of several."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modesplit.kernels import Row, Tile, Tiling, compiled, row, spare, tiled

_MOST_TERMS = 4
_MOST_TARGETS = 2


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


def displace(terms: Terms, targets: Terms) -> None:
    """Form d = Σ coefficient × state, and add factor × d to each target, in one pass.

    Targets may be among the terms. Concentrations are combined as content, which conserves it.
    """
    state = terms[0][1]
    _displace(
        state.tiling,
        *_padded(terms, _MOST_TERMS),
        *_padded(targets, _MOST_TARGETS),
        state.content,
    )


def _padded(terms: Terms, length: int) -> tuple[tuple[float, ...], tuple[np.ndarray, ...], int]:
    """Tuples of one length, so that one compiled kernel serves every scheme."""
    filled = [*terms, *[terms[0]] * (length - len(terms))]
    return tuple(float(c) for c, _ in filled), tuple(s.values for _, s in filled), len(terms)


@tiled
def _displace(
    tile: Tile,
    coefficients: tuple[float, ...],
    sources: tuple[np.ndarray, ...],
    terms: int,
    factors: tuple[float, ...],
    targets: tuple[np.ndarray, ...],
    target_count: int,
    content: Content,
) -> None:
    change, weight_change = spare(tile, 0), spare(tile, 1)
    _sum(tile, weight_change, coefficients, sources, terms, content.weight_row)
    # Concentrations go first, while the weights still hold their old values.
    for level in range(content.first_row, len(sources[0])):
        for i in range(tile.points):
            change[i] = 0.0
        for term in range(terms):
            coefficient, values = coefficients[term], row(sources[term], level, tile)
            weight = row(sources[term], content.weight_row, tile)
            for i in range(tile.points):
                change[i] += coefficient * (weight[i] * values[i])
        for target in range(target_count):
            factor, values = factors[target], row(targets[target], level, tile)
            weight = row(targets[target], content.weight_row, tile)
            for i in range(tile.points):
                gain = factor * (change[i] - values[i] * weight_change[i])
                values[i] += gain / (weight[i] + factor * weight_change[i])
    for level in range(content.first_row):
        _sum(tile, change, coefficients, sources, terms, level)
        for target in range(target_count):
            factor, values = factors[target], row(targets[target], level, tile)
            for i in range(tile.points):
                values[i] += factor * change[i]


@compiled
def _sum(
    tile: Tile,
    total: Row,
    coefficients: tuple[float, ...],
    sources: tuple[np.ndarray, ...],
    terms: int,
    level: int,
) -> None:
    for i in range(tile.points):
        total[i] = 0.0
    for term in range(terms):
        coefficient, values = coefficients[term], row(sources[term], level, tile)
        for i in range(tile.points):
            total[i] += coefficient * values[i]
