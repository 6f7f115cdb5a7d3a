"""Kernels that work down the columns of modes. An array may hold several whole fields."""

import numpy as np

from modesplit.kernels import Tile, Tiling, make_tiling, packs, row, spare, tiled
from modesplit.models.qg_waves.column import Coupling
from modesplit.models.qg_waves.modes import Modes

_TILE_POINTS = 512


def column_tiling(modes: Modes, threads: int) -> Tiling:
    """Tiles with a scratch row for each level, and one more."""
    return make_tiling(0, modes.points, threads, spare_rows=modes.levels + 1, width=_TILE_POINTS)


@tiled
def solve(
    tile: Tile,
    coupling: Coupling,
    shift: np.ndarray,
    gain: np.ndarray,
    source: np.ndarray,
    result: np.ndarray,
) -> None:
    """(shift − coupling) result = gain × source, by Thomas's algorithm. The two may be one array.

    Each pivot is built from its excess over the coupling below, so nothing is subtracted, and the
    depth mean stays accurate however weak the stratification is.
    """
    levels = len(coupling.above)
    shifts, gains, carried = row(shift, 0, tile), row(gain, 0, tile), spare(tile, levels)
    for top in range(0, len(source), levels):
        for level in range(levels):
            above, below = coupling.above[level], coupling.below[level]
            given, own = row(source, top + level, tile), row(result, top + level, tile)
            before, ratio = row(result, top + level - 1, tile), spare(tile, level)
            for i in packs(0, tile.points):
                excess, known = shifts[i], gains[i] * given[i]
                if level:
                    excess, known = excess + above * carried[i], known + above * before[i]
                inverse = 1.0 / (excess + below)
                own[i], ratio[i], carried[i] = known * inverse, below * inverse, excess * inverse
        for level in range(levels - 2, -1, -1):
            own, after = row(result, top + level, tile), row(result, top + level + 1, tile)
            ratio = spare(tile, level)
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
    """result += factor × (coupling − rate) source."""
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
    """Multiply each column by a matrix. Unlike BLAS, any thread count gives the same bits."""
    levels = len(matrix)
    for top in range(0, len(values), levels):
        for level in range(levels):
            own, kept = row(values, top + level, tile), spare(tile, level)
            for i in packs(0, tile.points):
                kept[i] = own[i]
        for level in range(levels):
            own = row(values, top + level, tile)
            for i in packs(0, tile.points):
                total = matrix[level, 0] * spare(tile, 0)[i]
                for other in range(1, levels):
                    total += matrix[level, other] * spare(tile, other)[i]
                own[i] = total
