"""Writing a dataset on a sweep's dimensions as the CF conventions ask."""

from pathlib import Path
from typing import Any

import xarray as xr

from modesplit.io.conventions import DATED_TIME
from modesplit.io.history import MEAN_BOUNDS, TIME_AXES


def write_dataset(dataset: xr.Dataset, path: Path) -> None:
    stored = dataset.copy()
    for axis in stored.variables.keys() & TIME_AXES:
        stored.variables[axis].attrs.update(DATED_TIME)
    encoding: dict[Any, dict[str, Any]] = {}
    for name in stored.variables.keys() & {*stored.indexes, MEAN_BOUNDS}:
        # A coordinate variable must be numeric, so text is stored as rows of characters.
        is_text = stored.variables[name].dtype.kind in "UO"
        encoding[name] = {"dtype": "S1"} if is_text else {"_FillValue": None}
    stored.to_netcdf(path, engine="netcdf4", encoding=encoding)
