"""Kernels that work in the vertical, on each Fourier mode. An array may hold several fields.

They apply or invert a `Coupling` C, which is the second difference in the vertical:

    (C y)[k] = above[k] × (y[k−1] − y[k]) + below[k] × (y[k+1] − y[k])
"""

from typing import NamedTuple

import numpy as np

from modesplit.kernels import (
    Row,
    Stack,
    Tile,
    Tiling,
    make_tiling,
    packs,
    row,
    rows_needed,
    scratch,
    tiled,
)
from modesplit.models.qg_waves.column import Coupling
from modesplit.models.qg_waves.modes import Modes

_TILE_POINTS = 512


class _SolveRows(NamedTuple):
    """`ratios` holds below / pivot on each level, and `excess` the latest 1 − below / pivot."""

    excess: Row
    ratios: Stack


class _MixingRows(NamedTuple):
    unmixed: Stack


def column_tiling(modes: Modes, threads: int) -> Tiling:
    """Tile the modes, with enough scratch rows for any of these kernels."""
    rows = max(rows_needed(layout, depth=modes.levels) for layout in (_SolveRows, _MixingRows))
    return make_tiling(0, modes.points, threads, spare_rows=rows, width=_TILE_POINTS)


@tiled
def solve(
    tile: Tile,
    coupling: Coupling,
    shift: np.ndarray,
    gain: np.ndarray,
    source: np.ndarray,
    result: np.ndarray,
) -> None:
    """Solve (shift − C) result = gain × source by the Thomas algorithm.

        excess[k] = shift + above[k] × excess[k−1] / pivot[k−1],     pivot[k] = excess[k] + below[k]

    Written in this way, the pivots need no subtraction, so the depth mean stays accurate however
    weak the stratification is. `source` and `result` may be the same array.
    """
    levels, rows = len(coupling.above), scratch(tile, _SolveRows)
    shifts, gains, carried = row(shift, 0, tile), row(gain, 0, tile), rows.excess
    for top in range(0, len(source), levels):
        for level in range(levels):  # Forward elimination.
            above, below = coupling.above[level], coupling.below[level]
            given, own = row(source, top + level, tile), row(result, top + level, tile)
            before, ratio = row(result, top + level - 1, tile), rows.ratios[level]
            for i in packs(0, tile.points):
                excess, known = shifts[i], gains[i] * given[i]
                if level:
                    excess, known = excess + above * carried[i], known + above * before[i]
                inverse = 1.0 / (excess + below)
                own[i], ratio[i], carried[i] = known * inverse, below * inverse, excess * inverse
        for level in range(levels - 2, -1, -1):  # Back substitution.
            own, after = row(result, top + level, tile), row(result, top + level + 1, tile)
            ratio = rows.ratios[level]
            for i in packs(0, tile.points):
                own[i] += ratio[i] * after[i]


@tiled
def add_diffusion(
    tile: Tile,
    coupling: Coupling,
    rate: np.ndarray,
    factor: float,
    source: np.ndarray,
    result: np.ndarray,
) -> None:
    """result += factor × (C − rate) source."""
    levels, rates = len(coupling.above), row(rate, 0, tile)
    for number in range(len(source)):
        level = number % levels
        above, below = coupling.above[level], coupling.below[level]
        before = row(source, number - min(level, 1), tile)
        after = row(source, number + min(levels - 1 - level, 1), tile)
        own, total = row(source, number, tile), row(result, number, tile)
        for i in packs(0, tile.points):
            exchange = above * (before[i] - own[i]) + below * (after[i] - own[i])
            total[i] += factor * (exchange - rates[i] * own[i])


@tiled
def mix_levels(tile: Tile, matrix: np.ndarray, values: np.ndarray) -> None:
    """y[k] = Σ matrix[k, l] × y[l] in each column, in an order that no thread count changes."""
    levels, unmixed = len(matrix), scratch(tile, _MixingRows).unmixed
    uppermost = unmixed[0]
    for top in range(0, len(values), levels):
        for level in range(levels):
            own, kept = row(values, top + level, tile), unmixed[level]
            for i in packs(0, tile.points):
                kept[i] = own[i]
        for level in range(levels):
            own = row(values, top + level, tile)
            for i in packs(0, tile.points):
                total = matrix[level, 0] * uppermost[i]
                for other in range(1, levels):
                    total += matrix[level, other] * unmixed[other][i]
                own[i] = total
