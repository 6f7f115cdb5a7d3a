"""The eigenvectors of the three-point Laplacian along one direction, with its ghost cells."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import fft, linalg

from modesplit.models.transport.directions import Direction
from modesplit.settings import Boundary

Transform = Callable[[np.ndarray], np.ndarray]

# By the two sides' reflections: the transform, its inverse and type, and (a, b) such that mode k
# of n turns by π(k + a)/(n + b) from cell to cell.
_TRIGONOMETRIC = {
    (1.0, 1.0): (fft.dct, fft.idct, 2, 0.0, 0),
    (-1.0, -1.0): (fft.dst, fft.idst, 2, 1.0, 0),
    (1.0, -1.0): (fft.dct, fft.idct, 4, 0.5, 0),
    (-1.0, 1.0): (fft.dst, fft.idst, 4, 0.5, 0),
    (0.0, 0.0): (fft.dst, fft.idst, 1, 1.0, 1),
}


class Modes(NamedTuple):
    """To the modes' amplitudes and back, and each mode's eigenvalue of −Δx²∇²."""

    forward: Transform
    backward: Transform
    eigenvalues: np.ndarray


def modes_of(direction: Direction, axis: int) -> Modes:
    """For one axis of a two-dimensional array."""
    count, reflections = direction.cells, (direction.lower.reflection, direction.upper.reflection)
    numbers = np.arange(count)
    if direction.boundary is Boundary.PERIODIC:
        hartley = partial(_hartley, axis=axis)
        return Modes(hartley, hartley, _eigenvalues(2 * np.pi * numbers / count))
    if reflections in _TRIGONOMETRIC:
        forward, backward, kind, shift, extra = _TRIGONOMETRIC[reflections]
        return Modes(
            partial(forward, type=kind, axis=axis),
            partial(backward, type=kind, axis=axis),
            _eigenvalues(np.pi * (numbers + shift) / (count + extra)),
        )
    diagonal = np.full(count, 2.0)
    diagonal[0] -= reflections[0]
    diagonal[-1] -= reflections[1]
    eigenvalues, vectors = linalg.eigh_tridiagonal(diagonal, -np.ones(count - 1))
    return Modes(partial(_times, vectors.T, axis), partial(_times, vectors, axis), eigenvalues)


def _eigenvalues(angles: np.ndarray) -> np.ndarray:
    return 4 * np.sin(angles / 2) ** 2


def _hartley(values: np.ndarray, axis: int) -> np.ndarray:
    """A real Fourier transform that is its own inverse."""
    amplitudes = fft.fft(values, axis=axis, norm="ortho")
    return amplitudes.real - amplitudes.imag


def _times(matrix: np.ndarray, axis: int, values: np.ndarray) -> np.ndarray:
    return values @ matrix.T if axis else matrix @ values
