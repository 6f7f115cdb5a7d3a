"""The weights that average a sub-cycle (Shchepetkin and McWilliams 2005).

Time is in units of the span, so the new level is at 1 and the window may run past it.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from modesplit.settings import FreeSurface

# The search for the fewest substeps that can hold a window stops here.
_MOST_SEARCHED = 8


class Weights(NamedTuple):
    """`state[m]` weighs the state after m substeps, and `transport[m]` the flux that led to it."""

    state: np.ndarray
    transport: np.ndarray


class _Shape(NamedTuple):
    """Samples of a continuous window, and its variance about 1."""

    samples: np.ndarray
    variance: float


@lru_cache(maxsize=64)
def weights_for(settings: FreeSurface, substeps: int) -> Weights:
    """Weights that sum to 1, have their centroid on the new level, and the window's variance.

    The samples of the window meet none of the three exactly, so they are corrected. A variance that
    came out negative would amplify slow waves. With very few substeps, even the corrected window
    amplifies some wave. All the weight then goes to the new level, and nothing is averaged.

    Parameters
    ----------
    settings : FreeSurface
        They name the window and its shape.
    substeps : int
        The number of substeps from the start to the new level.

    Returns
    -------
    Weights
        The primary weights a[m] of the state, and the secondary weights of the flux,
        b[m] = Σ a[n ≥ m] / substeps, with which the averages obey the continuity equation.
    """
    times = np.arange(2 * substeps + 1) / substeps
    samples, variance = _SHAPES[settings.averaging](settings, times)
    state = np.where(times == 1, 1.0, 0.0)
    if np.count_nonzero(samples) >= 3:
        window = samples / samples.sum()
        powers = np.vander(times - 1, 3, increasing=True).T
        corrections = powers * np.abs(window)
        missing_moments = [1, 0, variance] - powers @ window
        window += np.linalg.solve(powers @ corrections.T, missing_moments) @ corrections
        if np.abs(np.fft.rfft(window, 16 * len(window))).max() < 1 + 1e-12:
            state = window
    state = np.trim_zeros(state, "b")
    return Weights(state, np.cumsum(state[::-1])[::-1] / substeps)


@lru_cache(maxsize=64)
def fewest_averaged(settings: FreeSurface) -> int:
    """The fewest substeps that can hold the window, or 1 if no small number can.

    Without a window, short surface waves resonate with the slow modes in narrow bands of Δt.
    """
    counts = range(1, _MOST_SEARCHED + 1)
    return next((n for n in counts if np.count_nonzero(weights_for(settings, n).state) > 1), 1)


def _power_law(settings: FreeSurface, times: np.ndarray) -> _Shape:
    """x²(1 − x⁴) − rx up to its last zero, early negative weights included."""
    x = Polynomial([0, 1])
    slope = settings.power_law_r * max(0.0, 1 - settings.power_law_taper * times[1])
    shape = x**2 * (1 - x**4) - slope * x
    end = shape.roots().real.max()
    mass, first, second = ((shape * x**power).integ()(end) for power in range(3))
    scaled = times * first / mass
    return _Shape(np.where(scaled < end, shape(scaled), 0.0), second * mass / first**2 - 1)


def _cosine(_settings: FreeSurface, times: np.ndarray) -> _Shape:
    samples = np.where(np.abs(times - 1) < 0.5 - 1e-12, 1 + np.cos(2 * np.pi * (times - 1)), 0.0)
    return _Shape(samples, _variance(samples, times))


def _boxcar(settings: FreeSurface, times: np.ndarray) -> _Shape:
    """The edges treat the samples near them as `boxcar_edges` says.

    `shared`: a sample counts for the share of its substep that lies inside the box. `excluded`:
    only samples strictly inside count, as in NEMO's `ts_wgt`. `extended`: the weight falls to zero
    over the substep beyond the edge, as in MOM6's `btstep`.
    """
    substeps_inside = (settings.boxcar_width / 2 - np.abs(times - 1)) / times[1]
    if settings.boxcar_edges == "excluded":
        samples = np.where(substeps_inside > 1e-9, 1.0, 0.0)
    elif settings.boxcar_edges == "extended":
        samples = np.clip(substeps_inside.round(9) + 1, 0, 1)
    else:
        samples = np.clip(substeps_inside + 0.5, 0, 1)
    return _Shape(samples, _variance(samples, times))


def _variance(samples: np.ndarray, times: np.ndarray) -> float:
    """A positive, symmetric window needs no correction, so it keeps its samples' own variance."""
    return float(np.average((times - 1) ** 2, weights=samples))


_SHAPES: dict[str, Callable[[FreeSurface, np.ndarray], _Shape]] = {
    "power_law": _power_law,
    "cosine": _cosine,
    "boxcar": _boxcar,
    "none": lambda _settings, times: _Shape(np.zeros_like(times), 0.0),
}
