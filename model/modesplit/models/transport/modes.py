"""The eigenvectors of the three-point Laplacian along one direction, with its ghost cells."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import fft, linalg

from modesplit.models.transport.directions import Direction
from modesplit.settings import Boundary

Transform = Callable[[np.ndarray], np.ndarray]


class _Trigonometric(NamedTuple):
    """A sine or cosine transform and its type in SciPy.

    With n cells, the phase of mode k changes by π(k + shift)/(n + extra) from cell to cell.
    """

    forward: Callable[..., np.ndarray]
    backward: Callable[..., np.ndarray]
    kind: int
    shift: float
    extra: int


# The key holds the reflections of the lower and the upper side.
_TRIGONOMETRIC = {
    (1.0, 1.0): _Trigonometric(fft.dct, fft.idct, kind=2, shift=0.0, extra=0),
    (-1.0, -1.0): _Trigonometric(fft.dst, fft.idst, kind=2, shift=1.0, extra=0),
    (1.0, -1.0): _Trigonometric(fft.dct, fft.idct, kind=4, shift=0.5, extra=0),
    (-1.0, 1.0): _Trigonometric(fft.dst, fft.idst, kind=4, shift=0.5, extra=0),
    (0.0, 0.0): _Trigonometric(fft.dst, fft.idst, kind=1, shift=1.0, extra=1),
}


class Modes(NamedTuple):
    """The transforms to the modes' amplitudes and back, and each mode's eigenvalue of −Δx²∇²."""

    forward: Transform
    backward: Transform
    eigenvalues: np.ndarray


def modes_of(direction: Direction, axis: int) -> Modes:
    """The modes along a direction, whose transforms act on one axis of an array [j, i]."""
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
