"""Values that change linearly in time between their records."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Records(NamedTuple):
    """`values` has one entry for each of the rising `times`. The first and the last ones hold."""

    times: np.ndarray
    values: np.ndarray

    @classmethod
    def steady(cls, values: np.ndarray) -> "Records":
        """One record, which holds for all time."""
        return cls(np.zeros(1), values[None])

    @classmethod
    def repeating(cls, times: np.ndarray, values: np.ndarray) -> "Records":
        """If there are more times than values, the values go round."""
        return cls(times, values[np.arange(len(times)) % len(values)])

    def at(self, times: np.ndarray) -> np.ndarray:
        """A new array with an entry for each of some times."""
        if len(self.times) == 1:
            return self.values.repeat(len(times), axis=0)
        later = self.times.searchsorted(times).clip(1, len(self.times) - 1)
        first, last = self.times[later - 1], self.times[later]
        share = ((times - first) / (last - first)).clip(0, 1)
        share = share.reshape(-1, *[1] * (self.values.ndim - 1))
        earlier, next_ones = self.values[later - 1], self.values[later]
        # At its own time a record keeps its bits, whether or not the run reads a later one.
        return np.where(share == 1, next_ones, earlier + share * (next_ones - earlier))


def joined(parts: Sequence[Records], axis: int) -> Records:
    """Records side by side along an axis of their values, at the times of them all."""
    varying = [part.times for part in parts if len(part.times) > 1]
    times = np.unique(np.concatenate(varying or [np.zeros(1)]))
    return Records(times, np.concatenate([part.at(times) for part in parts], axis=axis))
