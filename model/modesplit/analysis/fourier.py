"""Amplification matrices by wavenumber, from the response to an impulse in each variable.

A wavenumber is given as `angles`: the turn of its phase from one cell to the next, in y and in x.
"""

import numpy as np

from modesplit.analysis.linear_step import LinearStep


def amplification_matrices(step: LinearStep, angles: np.ndarray) -> np.ndarray:
    """[wavenumber, variable, variable], for waves that fit the step's periodic grid."""
    return _transformed(step, _phases(step, angles))


def matrices_with_slopes(step: LinearStep, angles: np.ndarray) -> list[np.ndarray]:
    """Those, and their derivatives by the angle in x.

    The derivatives hold while one step carries an impulse less than halfway round the grid. What
    a lid spreads evenly over the whole grid belongs to no wave; the farthest cell shows how much.
    """
    phases, (ny, nx) = _phases(step, angles), step.unknowns.free.shape[1:]
    distances = np.tile(np.fft.fftfreq(nx, 1 / nx), ny)[:, None]
    slopes = -1j * distances * phases
    slopes[nx // 2] -= slopes.sum(axis=0)
    return np.split(_transformed(step, np.hstack([phases, slopes])), 2)


def _phases(step: LinearStep, angles: np.ndarray) -> np.ndarray:
    places = np.indices(step.unknowns.free.shape[1:]).reshape(2, -1).T
    return np.exp(-1j * places @ angles.T)


def _transformed(step: LinearStep, weights: np.ndarray) -> np.ndarray:
    impulse = np.zeros(step.unknowns.free.shape)
    count, pairs = len(impulse), np.ascontiguousarray(weights).view(float)
    columns = np.empty((count, count, weights.shape[1]), complex)
    for variable in range(count):
        impulse[variable, 0, 0] = 1
        columns[variable] = (step(impulse).reshape(count, -1) @ pairs).view(complex)
        impulse[variable, 0, 0] = 0
    return np.ascontiguousarray(columns.T)
