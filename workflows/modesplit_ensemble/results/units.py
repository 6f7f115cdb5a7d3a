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
            return next((unit for unit in _UNITS if steps.min() >= unit[1]), ("s", 1.0))
    return "s", 1.0
