"""Writing a dataset on a sweep's dimensions as the CF conventions ask."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from modesplit.io.conventions import DATED_TIME
from modesplit.io.history import MEAN_BOUNDS, TIME_AXES
from modesplit_ensemble.results.alignment import INDEX_SUFFIX


def write_dataset(dataset: xr.Dataset, path: Path) -> None:
    stored = dataset.copy()
    for axis in stored.variables.keys() & TIME_AXES:
        stored.variables[axis].attrs.update(DATED_TIME)
    for name in "zyx":
        if (dimension := name + INDEX_SUFFIX) in stored.dims:
            stored = stored.assign_coords({dimension: _cell_numbers(stored, name)})
    encoding: dict[Any, dict[str, Any]] = {}
    for name in stored.variables.keys() & {*stored.indexes, MEAN_BOUNDS}:
        # A coordinate variable must be numeric, so text is stored as rows of characters.
        is_text = stored.variables[name].dtype.kind in "UO"
        encoding[name] = {"dtype": "S1"} if is_text else {"_FillValue": None}
    stored.to_netcdf(path, engine="netcdf4", encoding=encoding)


def _cell_numbers(dataset: xr.Dataset, name: str) -> xr.Variable:
    """They take over the direction from a coordinate that varies over the sweep."""
    dimension, axis = name + INDEX_SUFFIX, dataset.variables[name].attrs.pop("axis")
    attributes = {"long_name": f"number of the cell along {name}", "units": "1", "axis": axis}
    downwards = {"positive": "down"} if name == "z" else {}
    return xr.Variable(dimension, np.arange(dataset.sizes[dimension]), attributes | downwards)
