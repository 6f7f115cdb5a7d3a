"""The measures of a run that every equation set shares."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from modesplit.comparison import separation
from modesplit.problem import Fields, Problem

_SAMPLES = 16
_DIFFERENCES = 4


class Growth:
    """Samples the amplitude, for its exponential rate over the second half of the run."""

    def __init__(self, end: float) -> None:
        self._end, self._next = end, end / 2
        self._steady: list[tuple[float, float]] = []
        self._rough: list[tuple[float, float]] = []
        self._count, self._stride = 0, 1

    def note_rough(self, time: float, amplitude: float) -> None:
        """Note a cheap amplitude, which is enough for a run that blows up."""
        if self._rough and time <= self._rough[-1][0] * (1 + 1e-12):
            return
        if self._count % self._stride == 0:
            self._rough.append((time, amplitude))
            if len(self._rough) > 64 * _SAMPLES:
                self._rough, self._stride = self._rough[::2], 2 * self._stride
        self._count += 1

    def sample(self, time: float, amplitude: Callable[[], float]) -> None:
        """Take the true amplitude, if it is due."""
        if time >= self._next * (1 - 1e-9):
            self._steady.append((time, amplitude()))
            self._next = min(time + self._end / (2 * _SAMPLES), self._end)

    def rate(self, finished: bool) -> float:
        """The slope of the amplitude's logarithm; 0 for a run that stays at rest."""
        if finished and len(self._steady) > 1:
            return _exponential_rate(self._steady)
        usable = [sample for sample in self._rough if math.isfinite(sample[1])]
        late = [sample for sample in usable if sample[0] >= usable[-1][0] / 2]
        return _exponential_rate(late if len(late) > 1 else usable[-2:])


def _exponential_rate(samples: Sequence[tuple[float, float]]) -> float:
    if len(samples) < 2:
        return math.nan
    times, amplitudes = np.array(samples).T
    if (positive := amplitudes > 0).sum() < 2:
        return 0.0
    return float(np.polyfit(times[positive] - times[0], np.log(amplitudes[positive]), 1)[0])


def computational_mode(
    problem: Problem, start: Fields, last: Fields, step: Callable[[], Fields]
) -> float:
    """The relative size of the part that flips sign, from a few more steps past the end.

    A sixteenth of the fourth difference keeps all of that part, and (ωΔt/2)⁴ of a smooth wave.
    """
    scale = 2.0**-_DIFFERENCES
    shifted = {name: values * (1 + scale) for name, values in last.items()}
    for count in range(1, _DIFFERENCES + 1):
        for name, values in step().items():
            shifted[name] = (
                shifted[name] + (-1) ** count * math.comb(_DIFFERENCES, count) * scale * values
            )
    return separation(problem.parts(shifted, start), problem.parts(last, start))["error"].value
