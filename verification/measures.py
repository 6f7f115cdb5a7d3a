"""Measures that several studies share."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from modesplit.configuration.equation_sets import problem_of
from modesplit.runs.regridding import at_centres
from verification.definitions import settings_of

SECOND_ORDER = 1.8  # The least order that counts as second.
ROUNDING = 1e-12
HOUR, DAY = 3600.0, 86400.0


def least_order(errors: Sequence[float]) -> float:
    """The lowest order between neighbours in a series that halves its steps."""
    return float(np.min(-np.diff(np.log2(errors))))


def exact_field(history: xr.Dataset, name: str) -> xr.DataArray:
    """The case's exact solution at the end of a run, on the run's own points."""
    fields = problem_of(settings_of(history)).exact(float(history.time[-1]))
    if fields is None:
        raise ValueError("these settings have no exact solution")
    return history[name].isel(time=-1).copy(data=fields[name])


def wave_phase(line: xr.DataArray) -> np.ndarray:
    """How far in radians the longest wave of a periodic field(time, x) has moved east."""
    wave = np.fft.rfft(line.transpose("time", "x").values)[:, 1]
    return -np.unwrap(np.angle(wave / wave[0]))


def phase_speed(line: xr.DataArray) -> float:
    """The eastward speed of that wave."""
    length = float(line.x[0] + line.x[-1])
    return float(np.polyfit(line.time, wave_phase(line), 1)[0] * length / (2 * np.pi))


def speed(history: xr.Dataset) -> xr.DataArray:
    """The horizontal speed at cell centres."""
    flow = at_centres(history[["u", "v"]].assign_coords(history.coords))
    return (flow.u.astype(float) ** 2 + flow.v.astype(float) ** 2) ** 0.5


def drift(series: xr.DataArray) -> float:
    """The largest relative departure of a series from its start."""
    return float(np.abs(series.values / series.values[0] - 1).max())
