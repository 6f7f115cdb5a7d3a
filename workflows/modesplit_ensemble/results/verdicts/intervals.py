"""The uncertainty of a mean over a window, from its replicas and the series within each.

The samples of a series are correlated, but its projections on the slowest cosines are nearly
independent, and each varies as much as its mean does. They therefore count as further replicas.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft, stats

CONFIDENCE = 0.95
# A series gives one cosine for this many independent samples.
_SAMPLES_PER_COSINE = 3


class Estimate(NamedTuple):
    """A mean, its standard error, and that error's degrees of freedom, which are 0 if unknown."""

    mean: float
    error: float
    freedom: float

    @property
    def half_width(self) -> float:
        """Half the length of Student's confidence interval."""
        if not self.freedom:
            return math.inf
        return float(stats.t.ppf((1 + CONFIDENCE) / 2, self.freedom)) * self.error


def estimate(values: Sequence[float] | np.ndarray, samples: np.ndarray | None = None) -> Estimate:
    """The mean over the replicas, with its uncertainty.

    Parameters
    ----------
    values
        Each replica's mean over the window.
    samples
        Its means over equal, consecutive parts of the window, as [replica, part].
    """
    count, mean = len(values), float(np.mean(values))
    between = np.square(np.subtract(values, mean)).sum()
    within = np.empty(0) if samples is None else _cosine_squares(samples)
    if count > 1 and within.size:
        # Replicas that differ by more than their series explain vary too slowly for the window.
        largest = stats.f.ppf(CONFIDENCE, count - 1, within.size) * within.mean()
        within = np.empty(0) if between / (count - 1) > largest else within
    if not (freedom := count - 1 + within.size):
        return Estimate(mean, math.nan, 0)
    return Estimate(mean, math.sqrt((between + within.sum()) / freedom / count), freedom)


def difference(own: Estimate, other: Estimate) -> Estimate:
    """The difference of two independent means, with Welch's degrees of freedom."""
    gap, error = own.mean - other.mean, math.hypot(own.error, other.error)
    if not (own.freedom and other.freedom):
        return Estimate(gap, math.nan, 0)
    if not error:
        return Estimate(gap, 0.0, own.freedom + other.freedom)
    return Estimate(gap, error, 1 / sum((e.error / error) ** 4 / e.freedom for e in (own, other)))


def _cosine_squares(samples: np.ndarray) -> np.ndarray:
    """Independent estimates of the variance of one replica's mean, one for each slow cosine."""
    replicas, length = samples.shape
    if length < _SAMPLES_PER_COSINE:
        return np.empty(0)
    memory = _autocorrelation(samples)
    independent = length * (1 - memory) / (1 + memory)
    # A lone series needs one cosine at least, however wide that makes its interval.
    count = max(int(independent / _SAMPLES_PER_COSINE), int(replicas == 1))
    count = min(count, math.ceil(math.sqrt(length)))
    squares = fft.dct(samples, norm="ortho")[:, 1 : count + 1] ** 2 / length
    # The spectrum of red noise falls with the frequency, and the mean lies at frequency zero.
    frequencies = np.pi * np.arange(1, count + 1) / length
    fall = (1 + memory**2 - 2 * memory * np.cos(frequencies)) / (1 - memory) ** 2
    return np.ravel(squares * fall)


def _autocorrelation(samples: np.ndarray) -> float:
    """The correlation of neighbouring samples, corrected for its low bias in a short series."""
    anomalies = samples - samples.mean()
    if not (variance := np.square(anomalies).mean()):
        return 0.0
    found = (anomalies[:, 1:] * anomalies[:, :-1]).mean() / variance
    corrected = found + (1 + 3 * found) / samples.size
    return float(np.clip(corrected, 0, 1 - 2 / samples.shape[1]))
