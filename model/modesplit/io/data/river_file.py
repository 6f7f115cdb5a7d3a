"""The rivers' series in a file: variables along time, and perhaps along a list of rivers."""

from typing import Any, cast

import numpy as np
import xarray as xr

from modesplit.errors import InputError, suggestion
from modesplit.io.data import MisfitError
from modesplit.io.data.naming.names import text_of
from modesplit.io.data.naming.units import conversion
from modesplit.io.data.time.coverage import choose_start, needed_records
from modesplit.io.data.time.file_clock import clock_of
from modesplit.io.data.time.series import Record, Series, period_of
from modesplit.io.data_notes import ASSUMED, note
from modesplit.io.opening import open_data
from modesplit.settings import Settings
from modesplit.settings.coastal.rivers import FileVariable
from modesplit.settings.files import described

_KEY = "forcing.river_file"
_UNITS = {"discharge": "m3 s-1", "temperature": "degC", "salinity": "g kg-1"}


def read_river_series(
    settings: Settings, quantity: str, wanted: FileVariable
) -> tuple[np.ndarray, np.ndarray]:
    """The times in the run and the values of the records that cover it."""
    path = settings.value(_KEY)
    label = f"{described(path)} ({_KEY}): {wanted.variable}"
    with open_data(path, _KEY) as dataset:
        try:
            if wanted.variable not in dataset.data_vars:
                names = [*map(str, dataset.data_vars)]
                raise MisfitError(f"is not in the file; {suggestion(wanted.variable, names)}")
            variable = dataset[wanted.variable]
            axis = _time_axis(dataset, variable)
            values = _of_one_river(variable, axis, wanted.index)
            times, numbers, remarks = _covering(settings, axis)
            values = _converted(values[numbers], quantity, variable, remarks)
        except MisfitError as error:
            raise InputError(f"{label}: {error}") from None
    for remark in remarks:
        note(f"{label}: {remark}.")
    return times, np.resize(values, len(times))  # The records of a cycle go round.


def _time_axis(dataset: xr.Dataset, variable: xr.DataArray) -> xr.DataArray | None:
    axes = [dataset[name] for name in dataset.variables if dataset[name].ndim == 1]
    along = [axis for axis in axes if axis.dims[0] in variable.dims and axis.name != variable.name]
    dated = [axis for axis in along if " since " in text_of(axis.attrs, "units").lower()]
    named = [axis for axis in along if "time" in str(axis.name).lower()]
    return next(iter(dated + named), None)


def _of_one_river(
    variable: xr.DataArray, axis: xr.DataArray | None, index: int | None
) -> np.ndarray:
    timed = () if axis is None else axis.dims
    others = {name: size for name, size in variable.sizes.items() if name not in timed}
    several = [name for name, size in others.items() if size != 1]
    if len(several) > 1:
        raise MisfitError(
            f"may vary in time and from river to river, but it varies along {several[0]} and "
            f"{several[1]}; take the mean over the depth, and give the times their units"
        )
    count = others[several[0]] if several else 1
    if (index is None and count != 1) or (index or 0) >= count:
        raise MisfitError(f"holds {count} river(s), so give an index from 0 to {count - 1}")
    if variable.dtype.kind not in "fiu":
        raise MisfitError("does not hold numbers")
    chosen = {name: index if name in several else 0 for name in others}
    return variable.isel(chosen).to_numpy().astype(float).reshape(-1)


def _covering(
    settings: Settings, axis: xr.DataArray | None
) -> tuple[np.ndarray, list[int], list[str]]:
    """The times of the records that the run needs, their numbers, and remarks on them."""
    if axis is None or axis.size == 1:
        return np.zeros(1), [0], []
    if axis.size == 0 or axis.dtype.kind not in "fiu" or not (np.diff(axis.to_numpy()) > 0).all():
        raise MisfitError(f"its times, {axis.name}, must be numbers that rise")
    data = settings.data
    clock = clock_of(axis.to_numpy(), axis.attrs, data.calendar, data.time_origin)
    # The records are all of one variable, which need not be named.
    records = [[Record(cast(Any, None), number)] for number in range(axis.size)]
    series = Series(clock, records, period_of(clock))
    start = choose_start(settings.forcing.start, [series])
    needed = needed_records(series, start, settings)
    if start.clock:
        needed.remarks.append(
            f"the run's start {ASSUMED} {clock.describe(start.seconds)}; set forcing.start to "
            "give all files one date"
        )
    return needed.times, [copies[0].number for copies in needed.records], needed.remarks


def _converted(
    values: np.ndarray, quantity: str, variable: xr.DataArray, remarks: list[str]
) -> np.ndarray:
    if not np.isfinite(values).all():
        raise MisfitError("has missing values in the records that the run needs; fill the gaps")
    wanted, units = _UNITS.get(quantity, "1"), text_of(variable.attrs, "units")
    if not units and wanted != "1":
        remarks.append(f"has no units, so its unit {ASSUMED} {wanted}")
    try:
        factor, offset = conversion(units or wanted, wanted)
    except ValueError:
        raise MisfitError(f"its units, '{units}', cannot be converted to {wanted}") from None
    if quantity in ("discharge", "salinity") and values.min() < 0:
        direction = "; ROMS's sign is the flow's direction, so take the absolute value"
        raise MisfitError(
            f"a {quantity} must not be negative, but it reaches {values.min():g}"
            + direction * (quantity == "discharge")
        )
    return values * factor + offset
