"""The quadratic terms, at grid points. Arrays are [field, point], and B = a + ib.

`flow` holds u, v and then what each kernel names. `waves` holds a, b, ∂a/∂x, ∂a/∂y, ∂b/∂x, ∂b/∂y.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from modesplit.kernels import Tile, Tiling, make_tiling, row, tiled


def multiply(kernel: Callable[..., None], fields: int, *factors: np.ndarray) -> np.ndarray:
    """So many products of arrays [field, level, y, x]."""
    result, points = np.empty((fields, *factors[0].shape[1:])), factors[0][0].size
    if points:  # There may be more rows of ranks than levels.
        kernel(_tiling(points), *(each.reshape(-1, points) for each in (*factors, result)))
    return result


@cache
def _tiling(points: int) -> Tiling:
    """One lane: Numba's idle threads would spin while the transforms' own need the cores."""
    return make_tiling(0, points)


@tiled
def advect_vorticity(tile: Tile, flow: np.ndarray, result: np.ndarray) -> None:
    """−J(ψ, q), from a flow that ends with ∂q/∂x and ∂q/∂y."""
    u, v, rate = row(flow, 0, tile), row(flow, 1, tile), row(result, 0, tile)
    q_x, q_y = row(flow, len(flow) - 2, tile), row(flow, len(flow) - 1, tile)
    for i in range(tile.points):
        rate[i] = -(u[i] * q_x[i] + v[i] * q_y[i])


@tiled
def advect_and_refract(tile: Tile, flow: np.ndarray, waves: np.ndarray, result: np.ndarray) -> None:
    """−J(ψ, B) − (i/2)ζB, from a flow whose third field is ζ."""
    u, v, vorticity = row(flow, 0, tile), row(flow, 1, tile), row(flow, 2, tile)
    for part in range(2):
        along_x, along_y = row(waves, 2 + 2 * part, tile), row(waves, 3 + 2 * part, tile)
        other, rate, half = row(waves, 1 - part, tile), row(result, part, tile), 0.5 - part
        for i in range(tile.points):
            rate[i] = half * vorticity[i] * other[i] - (u[i] * along_x[i] + v[i] * along_y[i])


@tiled
def square_waves(tile: Tile, waves: np.ndarray, result: np.ndarray) -> None:
    """(i/2) J(B*, B), which is J(b, a); and |B|²."""
    a, b = row(waves, 0, tile), row(waves, 1, tile)
    a_x, a_y = row(waves, 2, tile), row(waves, 3, tile)
    b_x, b_y = row(waves, 4, tile), row(waves, 5, tile)
    jacobian, square = row(result, 0, tile), row(result, 1, tile)
    for i in range(tile.points):
        jacobian[i] = b_x[i] * a_y[i] - b_y[i] * a_x[i]
    for i in range(tile.points):
        square[i] = a[i] * a[i] + b[i] * b[i]
