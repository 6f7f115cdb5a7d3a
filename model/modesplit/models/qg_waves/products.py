"""The quadratic terms, at grid points. Arrays are [field, point], and B = a + ib.

The Jacobian is J(ψ, q) = u ∂q/∂x + v ∂q/∂y, with u = −∂ψ/∂y and v = ∂ψ/∂x.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from modesplit.kernels import Tile, Tiling, make_tiling, row, tiled

# The first fields of `flow`. It has ζ only if there are waves.
_U, _V, _VORTICITY = range(3)
# If the eddies evolve, `flow` ends with ∂q/∂x and ∂q/∂y. These count from its end.
_Q_X, _Q_Y = -2, -1
# The fields of `waves`: a and b, and their derivatives.
_A, _B, _A_X, _A_Y, _B_X, _B_Y = range(6)
# The results of `square_waves`.
_JACOBIAN, _SQUARE = range(2)


def multiply(kernel: Callable[..., None], *factors: np.ndarray, results: int) -> np.ndarray:
    """Apply one of this module's kernels.

    Parameters
    ----------
    kernel : callable
        The kernel.
    *factors : numpy.ndarray
        Its inputs, as arrays [field, level, y, x].
    results : int
        The number of fields that it gives.

    Returns
    -------
    numpy.ndarray
        Those fields, as a new array of the same form.
    """
    result, points = np.empty((results, *factors[0].shape[1:])), factors[0][0].size
    if points:  # There may be more rows of ranks than levels.
        kernel(_tiling(points), *(each.reshape(-1, points) for each in (*factors, result)))
    return result


@cache
def _tiling(points: int) -> Tiling:
    """Use one thread, since Numba's idle threads would spin while the FFTs need the cores."""
    return make_tiling(0, points)


@tiled
def advect_vorticity(tile: Tile, flow: np.ndarray, result: np.ndarray) -> None:
    """∂q/∂t = −J(ψ, q) = −(u ∂q/∂x + v ∂q/∂y)."""
    u, v, rate = row(flow, _U, tile), row(flow, _V, tile), row(result, 0, tile)
    q_x, q_y = row(flow, len(flow) + _Q_X, tile), row(flow, len(flow) + _Q_Y, tile)
    for i in range(tile.points):
        rate[i] = -(u[i] * q_x[i] + v[i] * q_y[i])


@tiled
def advect_and_refract(tile: Tile, flow: np.ndarray, waves: np.ndarray, result: np.ndarray) -> None:
    """∂B/∂t = −J(ψ, B) − (i/2) ζB, whose real and imaginary parts are

    ∂a/∂t = ½ ζb − J(ψ, a),     ∂b/∂t = −½ ζa − J(ψ, b).
    """
    u, v, vorticity = row(flow, _U, tile), row(flow, _V, tile), row(flow, _VORTICITY, tile)
    for part in (_A, _B):
        x, y, partner, half = (_A_X, _A_Y, _B, 0.5) if part == _A else (_B_X, _B_Y, _A, -0.5)
        along_x, along_y = row(waves, x, tile), row(waves, y, tile)
        other, rate = row(waves, partner, tile), row(result, part, tile)
        for i in range(tile.points):
            rate[i] = half * vorticity[i] * other[i] - (u[i] * along_x[i] + v[i] * along_y[i])


@tiled
def square_waves(tile: Tile, waves: np.ndarray, result: np.ndarray) -> None:
    """The two products in the waves' feedback: (i/2) J(B*, B) = J(b, a), and |B|² = a² + b²."""
    a, b = row(waves, _A, tile), row(waves, _B, tile)
    a_x, a_y = row(waves, _A_X, tile), row(waves, _A_Y, tile)
    b_x, b_y = row(waves, _B_X, tile), row(waves, _B_Y, tile)
    jacobian, square = row(result, _JACOBIAN, tile), row(result, _SQUARE, tile)
    for i in range(tile.points):
        jacobian[i] = b_x[i] * a_y[i] - b_y[i] * a_x[i]
    for i in range(tile.points):
        square[i] = a[i] * a[i] + b[i] * b[i]
