"""The user's measures of a run that is not part of a sweep."""

import os
import shutil
import warnings
from pathlib import Path

import xarray as xr

from modesplit.io.failures import explaining_failure
from modesplit.io.history import open_member
from modesplit.plugins.measure_tables import Index, measure_warnings, with_measure
from modesplit.plugins.measuring import Measured, apply_measure
from modesplit.plugins.registry import measures_of
from modesplit.settings import Settings


def with_listed_measures(history: xr.Dataset, path: Path, settings: Settings) -> xr.Dataset:
    """The dataset of the file at `path`, with the measures. One that fails gives a warning."""
    measured = _measured(history, path, settings)
    for warning in measure_warnings(measured):
        warnings.warn(warning, stacklevel=3)
    return measured


def append_listed_measures(path: Path, settings: Settings) -> list[str]:
    """Add the measures to a finished run's file, and return a line on each for the user."""
    with open_member(path) as history:
        added = _measured(history, path, settings).drop_vars(history.variables).load()
    # The run's own results must survive a full disk, so a copy takes the additions.
    copy = path.with_name(f".{path.name}.{os.getpid()}.measuring")
    try:
        with explaining_failure(path):
            shutil.copy(path, copy)
            no_gaps = {name: {"_FillValue": None} for name in added.coords}
            added.drop_attrs(deep=False).to_netcdf(copy, "a", engine="netcdf4", encoding=no_gaps)
            with copy.open("rb+") as written:
                os.fsync(written.fileno())
            copy.replace(path)
    finally:
        copy.unlink(missing_ok=True)
    return [*map(_described, added.data_vars.values())]


def _measured(history: xr.Dataset, path: Path, settings: Settings) -> xr.Dataset:
    for measure in measures_of(settings):
        is_ok = history.attrs["status"] == "ok"
        results: dict[Index, Measured] = {(): apply_measure(measure, path)} if is_ok else {}
        history = with_measure(history, measure, results, {}, {}, settings.measures)
    return history


def _described(array: xr.DataArray) -> str:
    if "warning" in array.attrs:
        return str(array.attrs["warning"])
    value = (
        f"an array over {', '.join(map(str, array.dims))}" if array.dims else f"{array.item():g}"
    )
    units = array.attrs.get("units", "1")
    return f"{array.name}: {value}" + ("" if units == "1" or array.dims else f" {units}")
