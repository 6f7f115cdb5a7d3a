"""Member files: written record by record under a temporary name, and renamed when whole."""

import math
import os
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

from modesplit.errors import InputError
from modesplit.io.failures import explaining_failure
from modesplit.io.variables import VARIABLES, Variable, axis_attributes

FORMAT_VERSION = 1
# Holds the first and last compared fields where the records leave some out or round them.
COMPARED_GROUP = "compared"
RECORD_AXIS, MEAN_AXIS, SERIES_AXIS = TIME_AXES = ("time", "time_mean", "time_series")
MEAN_BOUNDS, BOUNDS_DIMENSION = f"{MEAN_AXIS}_bounds", "bounds"
MEAN_METHOD = f"{MEAN_AXIS}: mean"
_BLOCK_BYTES = 32 * 2**20


def time_attributes(axis: str) -> dict[str, Any]:
    """The attributes of a time axis. Only the records' is T, since xgcm allows no second one."""
    if axis == RECORD_AXIS:
        return axis_attributes(axis)
    return VARIABLES[axis].attributes() | ({"bounds": MEAN_BOUNDS} if axis == MEAN_AXIS else {})


def mean_name(field: str) -> str:
    """The name of a field's time mean, which is longer where a series has the short one."""
    return f"{field}_time_mean" if f"{field}_mean" in VARIABLES else f"{field}_mean"


class History:
    """An open member file."""

    def __init__(
        self,
        file: netCDF4.Dataset,
        axes: Mapping[str, np.ndarray],
        dimensions: Mapping[str, tuple[str, ...]],
        precision: str,
        variables: Mapping[str, Variable],
    ) -> None:
        self._variables = {**VARIABLES, **variables}
        self._file, self._dimensions, self._precision = file, dimensions, precision
        self._averaged = {mean_name(field): field for field in dimensions}
        self._create_axis(RECORD_AXIS)
        for name, values in axes.items():
            file.createDimension(name, len(values))
            axis = file.createVariable(name, "f8", (name,))
            axis.setncatts(axis_attributes(name) | self._variables[name].attributes())
            axis[:] = values

    def append(self, time: float, values: Mapping[str, Any], axis: str = RECORD_AXIS) -> None:
        """Add one record of fields or series."""
        record = self.counts().get(axis, 0)
        for name, value in {axis: time, **values}.items():
            precision = self._precision if np.ndim(value) and name != MEAN_BOUNDS else "f8"
            with np.errstate(over="ignore"):
                self.write(axis, name, record, np.asarray(value, precision)[None])

    def append_means(self, start: float, stop: float, means: Mapping[str, Any]) -> None:
        """Add the means of fields over a span."""
        named = {mean_name(name): values for name, values in means.items()}
        self.append((start + stop) / 2, {MEAN_BOUNDS: (start, stop), **named}, MEAN_AXIS)

    def write(self, axis: str, name: str, first: int, block: np.ndarray) -> None:
        """Set some records of one variable, which is created if it is new."""
        if axis not in self._file.dimensions:
            self._create_axis(axis)
        if name not in self._file.variables:
            self._create(self._file, name, (axis,), block.dtype.str)
        self._file.variables[name][first : first + len(block)] = block

    def counts(self) -> dict[str, int]:
        """How many records each time axis has."""
        dimensions = self._file.dimensions
        return {axis: len(dimensions[axis]) for axis in TIME_AXES if axis in dimensions}

    def blocks_since(self, counts: Mapping[str, int]) -> Iterator[tuple[str, str, int, np.ndarray]]:
        """The arguments of `write` that add all that is new since those counts."""
        for name, variable in self._file.variables.items():
            if (axis := variable.dimensions[0]) in TIME_AXES:
                size = max(1, _BLOCK_BYTES // (8 * math.prod(variable.shape[1:])))
                for first in range(counts.get(axis, 0), len(variable), size):
                    yield axis, name, first, np.ma.getdata(variable[first : first + size])

    def keep_compared(self, records: Sequence[Mapping[str, np.ndarray]]) -> None:
        """Store records in full precision, out of the way of the ordinary ones."""
        group = self._file.createGroup(COMPARED_GROUP)
        group.createDimension("record", len(records))
        for name in records[0]:
            self._create(group, name, ("record",), "f8")[:] = [record[name] for record in records]

    def describe(self, measures: Mapping[str, float], attributes: Mapping[str, Any]) -> None:
        """Add the run's scalar measures and global attributes."""
        for name, value in measures.items():
            self._create(self._file, name, (), "f8")[...] = value
        self._file.setncatts(
            {
                "Conventions": "CF-1.11",
                "format_version": FORMAT_VERSION,
                **attributes,
                "measures": " ".join(measures),
            }
        )

    def _create_axis(self, axis: str) -> None:
        self._file.createDimension(axis, None)
        self._file.createVariable(axis, "f8", (axis,)).setncatts(time_attributes(axis))
        if axis == MEAN_AXIS:
            self._file.createDimension(BOUNDS_DIMENSION, 2)
            self._file.createVariable(MEAN_BOUNDS, "f8", (axis, BOUNDS_DIMENSION))

    def _create(
        self, group: netCDF4.Dataset, name: str, leading: tuple[str, ...], precision: str
    ) -> netCDF4.Variable:
        quantity = self._averaged.get(name, name)
        dimensions = (*leading, *self._dimensions.get(quantity, ()))
        variable = group.createVariable(name, np.dtype(precision), dimensions, fill_value=np.nan)
        variable.setncatts(self._variables[quantity].attributes())
        if name in self._averaged:
            variable.long_name = f"time mean of {variable.long_name}"
            variable.cell_methods = MEAN_METHOD
        if dimensions:
            variable.set_var_chunk_cache(size=2**16)  # Records are seldom read back.
        return variable


@contextmanager
def writing(path: Path) -> Iterator[netCDF4.Dataset]:
    """A new NetCDF file that takes the path's place only if the block ends without an error."""
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        if path.is_dir():
            raise IsADirectoryError(0, "it is a folder")
        path.parent.mkdir(parents=True, exist_ok=True)
        file = netCDF4.Dataset(partial, "w")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from error
    try:
        with explaining_failure(path):
            yield file
            file.close()
            with partial.open("rb+") as written:
                os.fsync(written.fileno())
            partial.replace(path)
    finally:
        if file.isopen():
            with suppress(OSError, RuntimeError):
                file.close()
        partial.unlink(missing_ok=True)


def open_member(path: str | os.PathLike[str], **options: Any) -> xr.Dataset:
    """A member file, read lazily, with time in seconds."""
    dataset = xr.open_dataset(
        path, engine="netcdf4", decode_times=False, decode_timedelta=False, **options
    )
    try:
        check_format_version(dataset.attrs, path)
    except InputError:
        dataset.close()
        raise
    return dataset


def check_format_version(attributes: Mapping[Any, Any], path: str | os.PathLike[str]) -> None:
    """Refuse a file that a later release wrote."""
    if (found := attributes.get("format_version", FORMAT_VERSION)) > FORMAT_VERSION:
        raise InputError(
            f"{path}: format_version {found} is newer than {FORMAT_VERSION}, "
            "the newest that this modesplit reads; upgrade modesplit"
        )
