"""Values that change linearly in time between their records."""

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

    def at(self, times: np.ndarray) -> np.ndarray:
        """A new array with an entry for each of some times."""
        if len(self.times) == 1:
            return self.values.repeat(len(times), axis=0)
        later = self.times.searchsorted(times).clip(1, len(self.times) - 1)
        first, last = self.times[later - 1], self.times[later]
        share = ((times - first) / (last - first)).clip(0, 1)
        share = share.reshape(-1, *[1] * (self.values.ndim - 1))
        return (1 - share) * self.values[later - 1] + share * self.values[later]
