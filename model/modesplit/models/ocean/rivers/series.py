"""Each river's discharge and tracers as series in time."""

from typing import NamedTuple

import numpy as np

from modesplit.settings import Settings
from modesplit.settings.coastal.rivers import FileVariable, Quantity


class TimeSeries(NamedTuple):
    """Values that are interpolated linearly, and held before the first time and after the last."""

    times: np.ndarray
    values: np.ndarray

    def at(self, time: float) -> float:
        """The value at a time of the run."""
        return float(np.interp(time, self.times, self.values))


def series_of_rivers(settings: Settings) -> list[dict[str, TimeSeries]]:
    """For each river, the series of all that it gives, by name."""
    return [
        {name: _series(settings, name, given) for name, given in river.quantities.items()}
        for river in settings.rivers
    ]


def _series(settings: Settings, name: str, given: Quantity) -> TimeSeries:
    if isinstance(given, FileVariable):
        from modesplit.io.data.river_file import read_river_series

        return TimeSeries(*read_river_series(settings, name, given))
    pairs = given if isinstance(given, tuple) else ((0.0, given),)
    return TimeSeries(*np.array(pairs).T.copy())
