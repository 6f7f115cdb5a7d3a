"""The one unit in which a sweep's steps are shown, in sentences, tables and figures alike."""

import math

import numpy as np
import xarray as xr

from modesplit_ensemble.sweep.expansion import STEP_KEY

_DAY = 86400.0
_SECOND = ("s", 1.0)
_UNITS = (("h", 3600.0), ("min", 60.0))


def step_unit(comparison: xr.Dataset) -> tuple[str, float]:
    """The unit's name, and its length in seconds.

    It is `unit_for` the swept steps. If none are swept, it is the longest of the hour, the minute
    and the second that fits in the shortest step taken, or else in the shortest predicted limit.
    """
    swept = [
        str(name)
        for name, each in comparison.coords.items()
        if each.attrs.get("long_name") == STEP_KEY
    ]
    for name in (*swept, "dt_effective", "max_stable_dt"):
        if name not in comparison.variables or comparison[name].dtype.kind not in "iuf":
            continue
        steps = comparison[name].to_numpy()
        steps = steps[np.isfinite(steps) & (steps > 0)]
        if steps.size:
            return unit_for(steps) if name in swept else unit_filled_by(steps.min())
    return "s", 1.0


def unit_for(seconds: np.ndarray) -> tuple[str, float]:
    """The longest of the hour, the minute and the second in which swept times are round figures.

    A round figure is at least 1, and is whole or has at most three digits.
    """
    for unit in _UNITS:
        figures = (seconds / unit[1]).tolist()
        are_round = (own % 1 == 0 or math.isclose(own, float(f"{own:.3g}")) for own in figures)
        if min(figures) >= 1 and all(are_round):
            return unit
    return _SECOND


def unit_filled_by(seconds: float) -> tuple[str, float]:
    """The longest of the hour, the minute and the second that fits in a time."""
    return next((unit for unit in _UNITS if seconds >= unit[1]), _SECOND)


def unit_of_run(end: float) -> tuple[str, float]:
    """The unit for the times within a run that ends after so many seconds."""
    if end > 10 * _DAY:
        return "days", _DAY
    return _UNITS[0] if end >= 2 * _UNITS[0][1] else ("s", 1.0)


def shown_unit(comparison: xr.Dataset, name: str) -> tuple[str, float]:
    """The unit in which a variable is shown, and its size in the variable's own units.

    Steps and their limits share `step_unit`. Any other swept time has its own `unit_for`.
    """
    array = comparison[name]
    units = str(array.attrs.get("units", ""))
    if units != "s":
        return units, 1.0
    if "dt" in name.split("_") or array.attrs.get("long_name") == STEP_KEY:
        return step_unit(comparison)
    if name in comparison.coords and array.dtype.kind in "iuf":
        return unit_for(array.to_numpy())
    return units, 1.0
