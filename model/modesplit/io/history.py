"""Member files: written record by record under a temporary name, and renamed when whole."""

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
from modesplit.io.variables import VARIABLES, axis_attributes

FORMAT_VERSION = 1
# Holds the first and last compared fields where the records leave some out or round them.
COMPARED_GROUP = "compared"


class History:
    """An open member file."""

    def __init__(
        self,
        file: netCDF4.Dataset,
        axes: Mapping[str, np.ndarray],
        dimensions: Mapping[str, tuple[str, ...]],
        precision: str,
    ) -> None:
        self._file, self._dimensions, self._precision = file, dimensions, precision
        file.createDimension("time", None)
        file.createVariable("time", "f8", ("time",)).setncatts(axis_attributes("time"))
        for name, values in axes.items():
            file.createDimension(name, len(values))
            axis = file.createVariable(name, "f8", (name,))
            axis.setncatts(axis_attributes(name))
            axis[:] = values

    def append(self, time: float, values: Mapping[str, Any]) -> None:
        """Add one record of fields and series."""
        record = len(self._file.dimensions["time"])
        self._file["time"][record] = time
        for name, value in values.items():
            if name not in self._file.variables:
                precision = self._precision if np.ndim(value) else "f8"
                self._create(self._file, name, ("time",), precision)
            with np.errstate(over="ignore"):
                self._file[name][record] = value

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

    def _create(
        self, group: netCDF4.Dataset, name: str, leading: tuple[str, ...], precision: str
    ) -> netCDF4.Variable:
        dimensions = (*leading, *self._dimensions.get(name, ()))
        variable = group.createVariable(name, np.dtype(precision), dimensions, fill_value=np.nan)
        variable.setncatts(VARIABLES[name].attributes())
        if dimensions:
            variable.set_var_chunk_cache(size=2**16)  # Records are never read back.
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
