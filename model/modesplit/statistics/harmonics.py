"""Harmonic analysis by least squares, from sums that grow as the run goes on.

The fit is to a mean and to A cos(ωt − phase) for each constituent. Two frequencies are told apart
only if they drift a whole cycle apart within the window, which is Rayleigh's criterion (Foreman
1977, Manual for Tidal Heights Analysis and Prediction).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modesplit.io.data_notes import TOO_SHORT

# So that a window of 12.42 h still holds one period of M2.
_CYCLES_TO_SEPARATE = 0.999
# Steps that alias a constituent leave the normal equations nearly singular.
_WORST_CONDITION = 1e6


class Constituents(NamedTuple):
    """What a run's tide is analysed for, with the most important constituent first.

    The window runs from `start` to `end`, and the run starts `lead` seconds after the time to
    which the phases refer. `areas` are those of this rank's cells, and 0 on land.
    """

    names: Sequence[str]
    periods: np.ndarray
    lead: float
    start: float
    end: float
    areas: np.ndarray

    def separable(self) -> list[int]:
        """Those that the window tells from the mean and from every more important one."""
        kept: list[int] = []
        for number, period in enumerate(self.periods):
            if self._window_for(period, self.periods[kept]) <= self.end - self.start:
                kept.append(number)
        return kept

    def notice(self) -> str:
        """What the window is too short for, if anything."""
        kept, periods = self.separable(), self.periods
        if not (left := [name for n, name in enumerate(self.names) if n not in kept]):
            return ""
        needed = max(self._window_for(period, periods[:n]) for n, period in enumerate(periods))
        others = ", and the neighbouring constituents take up their part of the tide" * bool(kept)
        return (
            f"tides: the {max(self.end - self.start, 0) / 86400:.3g} days of harmonic analysis are "
            f"{TOO_SHORT} {', '.join(left)}. Their results are NaN{others}. To separate them all, "
            f"time.end must be at least {np.ceil((self.start + needed) / 8640) / 10:g} days."
        )

    @staticmethod
    def _window_for(period: float, others: np.ndarray) -> float:
        return _CYCLES_TO_SEPARATE / np.abs(1 / period - np.append(1 / others, 0.0)).min()


class HarmonicSums:
    """The normal equations of the fit: one `matrix` for all cells, and each cell's `sums`."""

    def __init__(self, constituents: Constituents) -> None:
        self._constituents, count = constituents, 1 + 2 * len(constituents.names)
        self.matrix = np.zeros((count, count))
        self.sums = np.zeros((count, *constituents.areas.shape))

    def add(self, time: float, values: np.ndarray, weight: float) -> None:
        """Count a sample that stands for `weight` seconds."""
        angles = 2 * np.pi * (time + self._constituents.lead) / self._constituents.periods
        basis = np.concatenate([[1.0], np.cos(angles), np.sin(angles)])
        self.matrix += weight * np.outer(basis, basis)
        for row, factor in enumerate(weight * basis):
            self.sums[row] += factor * values

    def amplitudes(self) -> np.ndarray:
        """A exp(i phase) as [constituent, y, x], and NaN for what cannot be separated."""
        kept, count = np.array(self._constituents.separable(), int), len(self._constituents.names)
        found = np.full((count, *self.sums.shape[1:]), complex(np.nan, np.nan))
        rows = np.concatenate([[0], 1 + kept, 1 + count + kept])
        matrix = self.matrix[np.ix_(rows, rows)]
        if not (kept.size and matrix.any() and np.linalg.cond(matrix) < _WORST_CONDITION):
            return found
        # A matrix product would round differently with the number of a rank's cells.
        parts = np.array(
            [
                sum(factor * self.sums[row] for factor, row in zip(factors, rows, strict=True))
                for factors in np.linalg.inv(matrix)[1:]
            ]
        )
        found[kept] = parts[: kept.size] + 1j * parts[kept.size :]
        return found


def amplitude_and_phase(amplitudes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The sizes of complex amplitudes, and their phases in degrees from 0 to 360."""
    return np.hypot(amplitudes.real, amplitudes.imag), np.angle(amplitudes, deg=True) % 360


def complex_amplitude(amplitude: np.ndarray, degrees: np.ndarray) -> np.ndarray:
    """The inverse of `amplitude_and_phase`."""
    return np.asarray(amplitude * np.exp(1j * np.radians(degrees)))
