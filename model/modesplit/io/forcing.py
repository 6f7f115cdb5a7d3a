"""A forcing file: fields that may have a time axis, which must cover the run."""

import re
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path

import numpy as np
import xarray as xr

from modesplit.errors import InputError
from modesplit.io.inputs import InputField, read_fields
from modesplit.io.opening import open_data
from modesplit.ranks import Block
from modesplit.settings.units import convert

_KEY = "forcing.file"


def read_forcing(
    path: Path,
    wanted: Mapping[str, str],
    axes: Mapping[str, np.ndarray],
    wet: np.ndarray,
    end: float,
    block: Block,
) -> tuple[np.ndarray, dict[str, InputField]]:
    """The records' times in seconds, and the fields. Each may have the one axis that it is wanted
    with, "time" or "z", before y and x. A single record holds for all time."""
    with open_data(path, _KEY) as dataset:
        leading = {
            name: axis
            for name, axis in wanted.items()
            if name in dataset and axis in dataset[name].dims
        }
        for name in wanted:
            if (
                name in dataset
                and dataset[name].sizes.get("time", 1) > 1
                and wanted[name] != "time"
            ):
                raise InputError(f"{path} ({_KEY}): {name}: must be steady, but has a time axis")
        varying = [name for name, axis in leading.items() if axis == "time"]
        times = (
            _times(dataset, f"{path} ({_KEY}): {', '.join(varying)}", end)
            if varying
            else np.zeros(1)
        )
    dimensions = {
        name: (leading[name], "y", "x") if name in leading else ("y", "x") for name in wanted
    }
    masks = {name: wet if leading.get(name) == "z" else wet[0] for name in wanted}
    fields = read_fields(path, _KEY, dimensions, {**axes, "time": times}, masks, block)
    if "restoring_rate" in fields and block.team.largest(-fields["restoring_rate"].values) > 0:
        raise InputError(f"{path} ({_KEY}): restoring_rate: must not be negative")
    return times, fields


def _times(dataset: xr.Dataset, source: str, end: float) -> np.ndarray:
    """In "days since a date", the date is the start of the run."""
    if dataset.sizes["time"] == 1:
        return np.zeros(1)
    if "time" not in dataset.coords or dataset.sizes["time"] == 0:
        raise InputError(f"{source}: the time axis has no values; give it seconds since the start")
    units = re.split(r"(?i)\s+since\b", str(dataset.time.attrs.get("units", "")).strip() or "s")[0]
    try:
        times = dataset.time.to_numpy().astype(np.float64) * convert(Fraction(1), units, "s")
    except ValueError as error:
        raise InputError(f"{source}: time: {error}") from error
    if not (rising := np.diff(times) > 0).all():
        raise InputError(f"{source}: time: does not rise at record {np.argmin(rising) + 1}")
    if times[0] > 0:
        raise InputError(f"{source}: begins at time = {times[0]:g} s, after the run does, at 0 s")
    if times[-1] < end * (1 - 1e-12):
        raise InputError(
            f"{source}: ends at time = {times[-1]:g} s, before the run does (time.end is {end:g} s)"
        )
    return times
