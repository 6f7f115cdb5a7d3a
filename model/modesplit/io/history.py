"""Member files: written record by record under a temporary name, and renamed when whole."""

import math
import os
import re
import socket
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import chain, product
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import netCDF4
import numpy as np
import psutil

from modesplit.errors import InputError
from modesplit.io.catalogue import Catalogue
from modesplit.io.conventions import DATED_TIME, provenance
from modesplit.io.end_measures import blank_end_measures
from modesplit.io.failures import explaining_failure
from modesplit.io.grids.coordinates import name_coordinates, write_coordinates
from modesplit.io.variables import VARIABLES, Variable, axis_attributes
from modesplit.parallel import Piece
from modesplit.system.hdf5_locking import turn_off_if_unsupported

if TYPE_CHECKING:
    import xarray as xr

FORMAT_VERSION = 1
# Holds the first and last compared fields where the records leave some out or round them.
COMPARED_GROUP = "compared"
RECORD_AXIS, MEAN_AXIS, SERIES_AXIS = TIME_AXES = ("time", "time_mean", "time_series")
MEAN_BOUNDS, BOUNDS_DIMENSION = f"{MEAN_AXIS}_bounds", "bounds"
MEAN_METHOD = f"{MEAN_AXIS}: mean"
ASSIMILATION_ATTRIBUTE = "assimilation_variables"
_BLOCK_POINTS = 2**21
_HOST = re.sub(r"\W", "-", socket.gethostname())
Place = tuple[int, int]  # A record, and an index along the next axis.


class Result(NamedTuple):
    """A variable that is written whole, and has none of the time axes.

    The values are this rank's part of it, or one number for all its points.
    """

    dimensions: tuple[str, ...]
    values: Any
    described: Variable
    attributes: Mapping[str, str] = {}


def time_attributes(axis: str) -> dict[str, Any]:
    """The attributes of a time axis. Only the records' is T, since xgcm allows no second one."""
    if axis == RECORD_AXIS:
        return axis_attributes(axis)
    return VARIABLES[axis].attributes() | ({"bounds": MEAN_BOUNDS} if axis == MEAN_AXIS else {})


def mean_name(field: str) -> str:
    """The name of a field's time mean, which is longer where a series has the short one."""
    return f"{field}_time_mean" if f"{field}_mean" in VARIABLES else f"{field}_mean"


class History:
    """An open member file. Every rank gives its share of each field; only the leader has a file."""

    def __init__(self, file: netCDF4.Dataset | None, path: Path, catalogue: Catalogue) -> None:
        self._variables, self._dimensions = (
            {**VARIABLES, **catalogue.variables},
            catalogue.dimensions,
        )
        self._file, self.path, self.block = file, path, catalogue.block
        self._precision = catalogue.settings.output.precision
        self._averaged = {mean_name(field): field for field in self._dimensions}
        with explaining_failure(path):
            if file is not None:
                _create_axis(file, RECORD_AXIS)
                for name, values in catalogue.axes.items():
                    file.createDimension(name, len(values))
                    axis = file.createVariable(name, "f8", (name,))
                    placing = {
                        k: v for k, v in axis_attributes(name).items() if k != "standard_name"
                    }
                    axis.setncatts(placing | self._variables[name].attributes())
                    axis[:] = values
            write_coordinates(file, catalogue.coordinates(), self.block)

    def append(
        self, time: float, values: Iterable[tuple[str, Any]], axis: str = RECORD_AXIS
    ) -> None:
        """Add one record of fields or series, by name. Each is written before the next is taken."""
        record = self.counts().get(axis, 0)
        for name, value in chain([(axis, time)], values):
            self._add(axis, record, name, value)
            del value  # The next field may need its room.

    def append_means(self, start: float, stop: float, means: Mapping[str, Any]) -> None:
        """Add the means of fields over a span."""
        named = {mean_name(name): values for name, values in means.items()}
        self.append((start + stop) / 2, {MEAN_BOUNDS: (start, stop), **named}.items(), MEAN_AXIS)

    def write(self, axis: str, name: str, first: Place, block: np.ndarray) -> None:
        """Set some records of one variable, which is created if it is new. For the leader."""
        assert self._file is not None
        with explaining_failure(self.path):
            if axis not in self._file.dimensions:
                _create_axis(self._file, axis)
            self._store(self._file, (axis,), name, first, block)

    def counts(self) -> dict[str, int]:
        """How many records each time axis has."""
        dimensions = {} if self._file is None else self._file.dimensions
        return {axis: len(dimensions[axis]) for axis in TIME_AXES if axis in dimensions}

    def blocks_since(
        self, counts: Mapping[str, int]
    ) -> Iterator[tuple[str, str, Place, np.ndarray]]:
        """The arguments of `write` that add all that is new since those counts. For the leader."""
        assert self._file is not None
        for name, variable in self._file.variables.items():
            if (axis := variable.dimensions[0]) not in TIME_AXES:
                continue
            shape = (*variable.shape, 1)
            records, levels = (max(1, _BLOCK_POINTS // math.prod(shape[n:])) for n in (1, 2))
            for first in product(
                range(counts.get(axis, 0), shape[0], records), range(0, shape[1], levels)
            ):
                window = _window(first, (records, levels)[: variable.ndim])
                yield axis, name, first, np.ma.getdata(variable[window])

    def keep_compared(self, records: Sequence[Mapping[str, np.ndarray]]) -> None:
        """Store records in full precision, out of the way of the ordinary ones."""
        with explaining_failure(self.path):
            if self._file is not None:
                group = self._file.createGroup(COMPARED_GROUP)
                group.createDimension("record", len(records))
            for name, number in product(records[0], range(len(records))):
                for level, slab in self._collect(name, np.asarray(records[number][name], "f8")):
                    self._store(group, ("record",), name, (number, level), slab[None])

    def describe(self, measures: Mapping[str, float], attributes: Mapping[str, Any]) -> None:
        """Add the run's scalar measures and global attributes."""
        if self._file is None:
            return
        header = {**provenance(), "format_version": FORMAT_VERSION}
        with explaining_failure(self.path):
            for name, value in measures.items():
                self._create(self._file, name, (), "f8")[...] = value
            self._file.setncatts({**header, **attributes, "measures": " ".join(measures)})

    def keep_state(
        self, name: str, time: float, fields: Mapping[str, np.ndarray], notes: Mapping[str, Any]
    ) -> None:
        """Store one record in full precision, in a group with a time and attributes of its own."""
        with explaining_failure(self.path):
            if self._file is not None:
                group = self._file.createGroup(name)
                _create_axis(group, RECORD_AXIS)
                group[RECORD_AXIS][0] = time
                group.setncatts(notes)
            for field in fields:
                for level, slab in self._collect(field, np.asarray(fields[field], "f8")):
                    self._store(group, (RECORD_AXIS,), field, (0, level), slab[None])

    def add_assimilation(self, results: Mapping[str, Result]) -> None:
        """Add the results of an assimilation."""
        self.add_results(results, ASSIMILATION_ATTRIBUTE)

    def add_results(self, results: Mapping[str, Result], attribute: str) -> None:
        """After `describe`. Scalars join the measures, and the attribute lists the others."""
        file, measures = self._file, [name for name, own in results.items() if not own.dimensions]
        with explaining_failure(self.path):
            for name, result in results.items():
                variable = None if file is None else _create_result(file, name, result)
                axes = result.dimensions if np.ndim(result.values) else ()
                for level, slab in self.block.collect(Piece(np.asarray(result.values), axes)):
                    assert variable is not None
                    variable[slice(level, level + len(slab)) if axes else ...] = slab
            if file is not None:
                others = (name for name in results if name not in measures)
                listed = {"measures": [file.measures, *measures], attribute: others}
                file.setncatts({key: " ".join(names) for key, names in listed.items()})

    def _add(self, axis: str, record: int, name: str, value: Any) -> None:
        precision = self._precision if np.ndim(value) and name != MEAN_BOUNDS else "f8"
        with np.errstate(over="ignore"):
            rounded = np.asarray(value, precision)
        for level, slab in self._collect(name, rounded):
            self.write(axis, name, (record, level), slab[None])

    def _collect(self, name: str, values: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
        dimensions = self._dimensions.get(self._averaged.get(name, name), ())
        return self.block.collect(Piece(values, dimensions))

    def _store(
        self,
        group: netCDF4.Dataset,
        leading: tuple[str, ...],
        name: str,
        first: Place,
        block: np.ndarray,
    ) -> None:
        if name not in group.variables:
            self._create(group, name, leading, block.dtype.str)
        group.variables[name][_window(first, block.shape[:2])] = block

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
        if group is self._file:
            name_coordinates(group, variable)
        if dimensions:
            variable.set_auto_maskandscale(False)
            variable.set_var_chunk_cache(size=2**16)  # Records are seldom read back.
        return variable


def _create_result(file: netCDF4.Dataset, name: str, result: Result) -> netCDF4.Variable:
    for axis, size in zip(result.dimensions, np.shape(result.values), strict=False):
        if axis not in file.dimensions:
            file.createDimension(axis, size)
    fill = None if result.dimensions == (name,) else np.nan
    kind = str if np.asarray(result.values).dtype == object else "f8"
    variable = file.createVariable(name, kind, result.dimensions, fill_value=fill)
    variable.setncatts({**result.described.attributes(), **result.attributes})
    name_coordinates(file, variable)
    return variable


def _window(first: Place, counts: Sequence[int]) -> tuple[slice, ...]:
    return tuple(slice(start, start + count) for start, count in zip(first, counts, strict=False))


def _create_axis(file: netCDF4.Dataset, axis: str) -> None:
    file.createDimension(axis, None)
    file.createVariable(axis, "f8", (axis,)).setncatts(time_attributes(axis) | DATED_TIME)
    if axis == MEAN_AXIS:
        file.createDimension(BOUNDS_DIMENSION, 2)
        file.createVariable(MEAN_BOUNDS, "f8", (axis, BOUNDS_DIMENSION))


@contextmanager
def writing(path: Path) -> Iterator[netCDF4.Dataset]:
    """A new NetCDF file that takes the path's place only if the block ends without an error."""
    partial = path.with_name(f".{_HOST}.{os.getpid()}.{uuid.uuid4().hex[:8]}.partial")
    try:
        if path.is_dir():
            raise IsADirectoryError(0, "it is a folder")
        path.parent.mkdir(parents=True, exist_ok=True)
        turn_off_if_unsupported(path.parent)
        file = netCDF4.Dataset(partial, "w")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from error
    try:
        yield file
        with explaining_failure(path):
            file.close()
            with partial.open("rb+") as written:
                os.fsync(written.fileno())
            partial.replace(path)
    finally:
        if file.isopen():
            with suppress(OSError, RuntimeError):
                file.close()
        partial.unlink(missing_ok=True)


def remove_abandoned(folder: Path) -> None:
    """Remove what `writing` left behind in processes of this machine that were killed."""
    for path in folder.glob(f".{_HOST}.*.partial"):
        process = path.name.split(".")[2]
        if process.isdigit() and _has_ended(int(process)):
            path.unlink(missing_ok=True)


def _has_ended(process: int) -> bool:
    """In a container, nothing may ever collect an orphan's exit status."""
    try:
        return bool(psutil.Process(process).status() == psutil.STATUS_ZOMBIE)
    except psutil.Error as error:
        return isinstance(error, psutil.NoSuchProcess)


def open_member(path: str | os.PathLike[str], **options: Any) -> "xr.Dataset":
    """A member file, read lazily, with time in seconds."""
    import xarray as xr  # A run that only writes starts sooner without it.

    turn_off_if_unsupported(path)
    dataset = xr.open_dataset(
        path, engine="netcdf4", decode_times=False, decode_timedelta=False, **options
    )
    try:
        check_format_version(dataset.attrs, path)
    except InputError:
        dataset.close()
        raise
    blank_end_measures(dataset)
    return dataset


def check_format_version(attributes: Mapping[Any, Any], path: str | os.PathLike[str]) -> None:
    """Refuse a file that a later release wrote."""
    if (found := attributes.get("format_version", FORMAT_VERSION)) > FORMAT_VERSION:
        raise InputError(
            f"{path}: format_version {found} is newer than {FORMAT_VERSION}, "
            "the newest that this modesplit reads; upgrade modesplit"
        )
