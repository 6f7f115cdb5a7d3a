"""The mean and the spread of the measures and the series over a sweep's replicas."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from modesplit.statistics.names import SAMPLE_AXIS
from modesplit_ensemble.sweep.expansion import REPLICA


def replica_statistics(
    variables: Mapping[str, xr.Variable], sweep: tuple[str, ...]
) -> dict[str, xr.Variable]:
    """Each is NaN wherever one replica is. A series' own NAME_mean would be its time mean."""
    statistics = {}
    for name, variable in variables.items():
        if (
            REPLICA not in variable.dims
            or SAMPLE_AXIS in variable.dims
            or variable.dtype.kind != "f"
        ):
            continue
        stem = name if variable.dims == sweep else f"{name}_{REPLICA}"
        with np.errstate(all="ignore"):
            mean = variable.mean(REPLICA, skipna=False)
            squares = ((variable - mean) ** 2).sum(REPLICA, skipna=False)
            spread = (squares / np.float64(variable.sizes[REPLICA] - 1)) ** 0.5
        units = {key: variable.attrs[key] for key in variable.attrs.keys() & {"units"}}
        for suffix, values, words in (
            ("mean", mean, "mean"),
            ("spread", spread, "sample standard deviation"),
        ):
            values.attrs = {"long_name": f"{words} of {name} over the replicas", **units}
            statistics[f"{stem}_{suffix}"] = values
    return statistics
