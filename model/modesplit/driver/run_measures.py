"""The measures of a run that every equation set shares."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from modesplit.interface.distance import separation
from modesplit.interface.problem import Fields, Problem
from modesplit.io.disk_arrays import DiskArrays

_SAMPLES = 16
_DIFFERENCES = 4


@dataclass
class Courant:
    """The largest Courant number. Steps meet the rates sampled just before and after them."""

    largest: float = 0.0
    rate: float = 0.0
    longest_since_sample: float = 0.0

    def note_step(self, dt: float) -> None:
        """Count a step."""
        if dt > self.longest_since_sample:
            self.longest_since_sample, self.largest = dt, max(self.largest, self.rate * dt)

    def note_rate(self, rate: float) -> None:
        """Count a sample of the Courant number per second of step."""
        self.largest = max(self.largest, rate * self.longest_since_sample)
        self.rate, self.longest_since_sample = rate, 0.0


class Growth:
    """Samples the amplitude, for its exponential rate over the second half of the run.

    Samples fall at even ratios of time, so those `kept_early` serve a run with any other end.
    """

    def __init__(self, end: float, kept_early: bool = False) -> None:
        self._half, self._kept_early, self._next = end / 2 * (1 - 1e-9), kept_early, 0.0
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

    def is_due(self, time: float) -> bool:
        """Whether the step that ended at this time should `note` the true amplitude."""
        if time < self._next:
            return False
        self._next = 2 ** ((math.floor(_SAMPLES * math.log2(time)) + 1) / _SAMPLES)
        return self._kept_early or time >= self._half

    def note(self, time: float, amplitude: float) -> None:
        """Note the true amplitude."""
        if not self._steady or time > self._steady[-1][0] * (1 + 1e-9):
            self._steady.append((time, amplitude))

    def snapshot(self) -> list[Any]:
        """All that `restore` needs."""
        return [self._next, self._steady, self._rough, self._count, self._stride]

    def restore(self, snapshot: list[Any]) -> None:
        """Go on from a snapshot."""
        self._next, self._steady, self._rough, self._count, self._stride = snapshot

    def rate(self, finished: bool) -> float:
        """The slope of the amplitude's logarithm; 0 for a run that stays at rest."""
        steady = [sample for sample in self._steady if sample[0] >= self._half]
        if finished and len(steady) > 1:
            return _exponential_rate(steady)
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
    problem: Problem, start: Fields, last: Fields, step: Callable[[], Fields], shifted: DiskArrays
) -> float:
    """The relative size of the part that flips sign, from a few more steps past the end.

    A sixteenth of the fourth difference keeps all of that part, and (ωΔt/2)⁴ of a smooth wave.
    `shifted` is room for the last fields plus that part.
    """
    scale = 2.0**-_DIFFERENCES
    for name in last:
        shifted.put(name, np.asarray(np.multiply(last[name], 1 + scale, dtype=float)))
    for count in range(1, _DIFFERENCES + 1):
        weight = (-1) ** count * math.comb(_DIFFERENCES, count) * scale
        for name, values in step().items():
            total = np.asarray(np.multiply(values, weight, dtype=float))
            total += shifted[name]
            shifted.put(name, total)
    parts = problem.parts(shifted, start), problem.parts(last, start)
    return separation(*parts, problem.block.team)["error"].value
