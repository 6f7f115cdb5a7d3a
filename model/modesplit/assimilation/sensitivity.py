"""The adjoint's history: how large the sensitivity to each level is, and how much of it flips."""

import math
from collections import deque

import numpy as np

from modesplit.adjoint.window import Window

# As for the forward run's computational mode: all of what flips, and (ωΔt/2)⁴ of a smooth wave.
_FOURTH_DIFFERENCE = np.array([1, -4, 6, -4, 1]) / 16


class SensitivityHistory:
    """Of the levels after the start, with each field in units of its standard deviation.

    `trace` follows the first fitted field at its wet point nearest the middle of the grid.
    """

    def __init__(self, window: Window, deviations: dict[str, float]) -> None:
        wet = {name: window.problem.wet(name) for name in deviations}
        places = [window.linearised.places(name)[wet[name]] for name in deviations]
        self._places = np.concatenate(places)
        self._scales = np.repeat([*deviations.values()], [*map(len, places)])
        first = next(iter(wet.values()))
        offsets = np.argwhere(first) - np.array(first.shape) // 2
        self._traced = int(np.square(offsets).sum(axis=1).argmin()) if len(offsets) else None
        self._recent: deque[np.ndarray] = deque(maxlen=len(_FOURTH_DIFFERENCE))
        self.size, self.flipping, self.trace = np.full((3, len(window.times) - 1), np.nan)

    def watch(self, level: int, duals: np.ndarray) -> None:
        """The start is left out: a multistep scheme spreads its sensitivity over several levels."""
        if level == 0:
            return
        self._recent.append(scaled := duals[self._places] * self._scales)
        self.size[level - 1] = np.linalg.norm(scaled)
        if self._traced is not None:
            self.trace[level - 1] = scaled[self._traced]
        if len(self._recent) == self._recent.maxlen:
            self.flipping[level + 1] = np.linalg.norm(_FOURTH_DIFFERENCE @ np.array(self._recent))

    @property
    def noise(self) -> float:
        """The size of the part that flips over that of the whole, across the window."""
        known = ~np.isnan(self.flipping)
        whole = float(np.linalg.norm(self.size[known]))
        return float(np.linalg.norm(self.flipping[known])) / whole if whole else math.nan
