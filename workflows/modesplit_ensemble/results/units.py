"""The one unit in which a sweep's steps are shown, in sentences, tables and figures alike."""

import numpy as np
import xarray as xr

from modesplit_ensemble.sweep import STEP_KEY

_UNITS = (("h", 3600.0), ("min", 60.0))


def step_unit(comparison: xr.Dataset) -> tuple[str, float]:
    """The unit's name, and its length in seconds.

    It is the longest of the hour, the minute and the second that the shortest step fills. The
    steps are the swept ones, or else those that were taken, or else the predicted limits.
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
            return unit_filled_by(steps.min())
    return "s", 1.0


def unit_filled_by(seconds: float) -> tuple[str, float]:
    """The longest of the hour, the minute and the second that fits in a time."""
    return next((unit for unit in _UNITS if seconds >= unit[1]), ("s", 1.0))


def shown_unit(comparison: xr.Dataset, name: str) -> tuple[str, float]:
    """The unit in which a variable is shown, and its size in the variable's own units.

    Steps and their limits share `step_unit`. Any other swept time has the unit that its shortest
    value fills.
    """
    array = comparison[name]
    units = str(array.attrs.get("units", ""))
    if units != "s":
        return units, 1.0
    if "dt" in name.split("_") or array.attrs.get("long_name") == STEP_KEY:
        return step_unit(comparison)
    if name in comparison.coords and array.dtype.kind in "iuf":
        return unit_filled_by(array.to_numpy().min())
    return units, 1.0
