"""The modes of the step on a periodic patch: which wave each belongs to, and which are spurious."""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from modesplit.analysis.fourier import amplification_matrices
from modesplit.analysis.linear_step import Linearisation
from modesplit.interface.equilibrium import Cells, Equilibrium
from modesplit.settings import Settings

# One plain step of forward Euler is 1 + Δt × the operator in space, whatever its length.
_FORWARD = {"stepper": "euler", "filter": "none", "staggered": False, "stiff": "explicit"}
# A step leaves less than this of a disturbance that a constraint, such as a lid, forbids.
_FORBIDDEN = 1e-4
# Outweighs any squared distance within the unit circle, unless two waves are nearly alike.
_LOYALTY = 10


class GridWaves(NamedTuple):
    """The solutions shape × exp(rate × t) with no error in time, from the highest frequency."""

    rates: np.ndarray
    shapes: np.ndarray


class Modes(NamedTuple):
    """The eigenvalues of one amplification matrix, and its right and left eigenvectors.

    `owners` holds each mode's grid wave. `physical` holds each grid wave's own mode; all others
    are computational.
    """

    amplifications: np.ndarray
    right: np.ndarray
    left: np.ndarray
    owners: np.ndarray
    physical: np.ndarray

    @property
    def computational(self) -> np.ndarray:
        return np.setdiff1d(np.arange(len(self.amplifications)), self.physical)


def on_patch(equilibrium: Equilibrium, schemes: Settings, cells: Cells) -> Linearisation:
    """The step on a periodic patch."""
    return Linearisation(equilibrium, partial(equilibrium.patch, schemes, cells), schemes.time)


def grid_waves(
    equilibrium: Equilibrium, settings: Settings, cells: Cells, angles: np.ndarray
) -> list[GridWaves]:
    """At each wavenumber."""
    surface = {} if settings.free_surface.is_rigid else {"method": "explicit"}
    forward = settings.uncomposed().changed(time=_FORWARD, free_surface=surface)
    unknowns = on_patch(equilibrium, forward, cells)
    matrices = amplification_matrices(unknowns.at(dt := unknowns.typical_step), angles)
    rates, shapes = np.linalg.eig((matrices - np.eye(unknowns.physical)) / dt)
    orders = np.argsort(np.where(np.abs(1 + rates * dt) < _FORBIDDEN, np.inf, rates.imag))
    return [GridWaves(r[o], s[:, o]) for r, s, o in zip(rates, shapes, orders, strict=True)]


def modes_of(matrix: np.ndarray, waves: GridWaves, dt: float) -> Modes:
    """A mode belongs to the grid wave that excites it most, which no choice of units affects.

    Of a wave's modes, the physical one is the nearest to its true amplification.
    """
    amplifications, right = np.linalg.eig(matrix)
    left, count = _inverse(right), len(waves.rates)
    shares = (_inverse(waves.shapes) @ right[:count]) * (left[:, :count] @ waves.shapes).T
    owners = np.abs(shares).argmax(axis=0)
    true = np.exp(np.minimum(waves.rates.real * dt, 0) + 1j * waves.rates.imag * dt)
    distances = np.abs(amplifications - true[:, None]) ** 2
    foreignness = np.minimum(np.abs(waves.rates[owners] - waves.rates[:, None]) * dt, 1)
    _, physical = linear_sum_assignment(distances + _LOYALTY * foreignness)
    owners[physical] = np.arange(count)
    return Modes(amplifications, right, left, owners, physical)


def _inverse(vectors: np.ndarray) -> np.ndarray:
    """Levels that are merely handed on have zero eigenvalues that may share one vector."""
    try:
        inverse = np.linalg.inv(vectors)
        if np.abs(inverse).max() < 1e12:
            return inverse
    except np.linalg.LinAlgError:
        pass
    return np.linalg.pinv(vectors, rcond=1e-13)
