"""The comparison with every member's whole history in place of its final fields."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import dask.array
import numpy as np
import xarray as xr

from modesplit.errors import InputError
from modesplit.io.history import (
    MEAN_AXIS,
    MEAN_METHOD,
    RECORD_AXIS,
    open_member,
)
from modesplit_ensemble.results.alignment import INDEX_SUFFIX, grid_at, on_grid
from modesplit_ensemble.results.digest import LAST_MEAN_METHOD
from modesplit_ensemble.results.fields import STATISTICS_FIELDS
from modesplit_ensemble.results.older_comparisons import completed
from modesplit_ensemble.results.points import HAVE_FILES, ids_with_files
from modesplit_ensemble.store.folder import ResultsFolder
from modesplit_ensemble.store.integrity import FILE_LOCK, READ_ERRORS, damage_of, size_damage

_CHUNK_BYTES = 64 * 2**20
_REMEDY = "run the ensemble again"


def open_histories(path: str | os.PathLike[str]) -> xr.Dataset:
    folder = ResultsFolder(Path(path).absolute())
    if not folder.comparison.is_file():
        raise InputError(
            f"{path}: holds no {folder.comparison.name}; give the folder of an ensemble that has "
            "run, such as results/adjustment"
        )
    with (
        _naming(folder.comparison, "delete it and run the ensemble again"),
        open_member(folder.comparison) as stored,
    ):
        finals = {name: stored.variables[name] for name in stored.attrs["final_fields"].split()}
        statistics = stored.attrs.get(STATISTICS_FIELDS, "").split()
        dataset = stored.drop_vars([*finals, *statistics]).load()
        for name in statistics:
            dataset[name] = _deferred(folder.comparison, name, stored.variables[name])
    del dataset.attrs["final_fields"]
    expected = ids_with_files(dataset)
    if missing := sorted(expected - folder.finished_ids()):
        raise InputError(f"{folder.history(missing[0])}: no such file; {_REMEDY}")
    for member_id in sorted(expected):
        if size_damage(folder, member_id):
            _verify(folder, member_id)
    dataset = completed(dataset, folder)
    points = dataset[["member", "status"]].assign_coords(dataset.coords)
    for name, final in finals.items():
        dataset[name] = _history(name, final, points, folder)
    return dataset


def read_measures(path: str | os.PathLike[str]) -> xr.Dataset:
    """The comparison without its fields, from an ensemble's folder or from the file itself."""
    file = comparison_file(path)
    remedy = "give the folder of an ensemble that has run, or its comparison.nc"
    if not file.is_file():
        raise InputError(f"{file}: no such file; {remedy}")
    with _naming(file, remedy), open_member(file) as stored:
        if not {"status", "reason", "member"} <= stored.keys():
            raise InputError(f"{file}: is not the comparison of an ensemble; {remedy}")
        listed = (stored.attrs.get(key, "") for key in ("final_fields", STATISTICS_FIELDS))
        comparison = stored.drop_vars(" ".join(listed).split()).load()
    return completed(comparison, ResultsFolder(file.parent))


def comparison_file(path: str | os.PathLike[str]) -> Path:
    """The comparison in an ensemble's folder, or the file that was named."""
    return ResultsFolder(Path(path)).comparison if Path(path).is_dir() else Path(path)


def _deferred(path: Path, name: str, stored: xr.Variable) -> xr.Variable:
    """A field of the comparison that is read when it is needed, and keeps no file open."""
    reading = dask.delayed(_read_field)(path, name)
    data = dask.array.from_delayed(reading, stored.shape, stored.dtype)
    return xr.Variable(stored.dims, data, stored.attrs)


def _read_field(path: Path, name: str) -> np.ndarray:
    with _naming(path, _REMEDY), FILE_LOCK, open_member(path) as stored:
        return stored[name].to_numpy()


def _history(
    name: str, final: xr.Variable, points: xr.Dataset, folder: ResultsFolder
) -> xr.Variable:
    renamed = {LAST_MEAN_METHOD: "cell_methods"}
    attributes = {renamed.get(key, key): value for key, value in final.attrs.items()}
    axis = MEAN_AXIS if attributes.get("cell_methods") == MEAN_METHOD else RECORD_AXIS
    sweep, time = points["member"].dims, points[axis].dims[-1]
    space = [dimension for dimension in final.dims if dimension not in sweep]
    shape = [final.sizes[dimension] for dimension in space]
    records = max(1, _CHUNK_BYTES // (math.prod(shape) * final.dtype.itemsize))
    chunks = dask.array.core.normalize_chunks(
        (*[1] * len(sweep), records, *shape), (*points["member"].shape, points.sizes[time], *shape)
    )
    coordinates = tuple(str(dimension).removesuffix(INDEX_SUFFIX) for dimension in space)
    reader = _BlockReader(name, axis, coordinates, points, folder)
    empty = np.empty((0,) * len(chunks), final.dtype)
    data = dask.array.map_blocks(reader, chunks=chunks, dtype=final.dtype, meta=empty)
    return xr.Variable((*sweep, time, *space), data, attributes)


@dataclass(frozen=True)
class _BlockReader:
    """Reads some records of one field of one member, padded with NaN."""

    name: str
    axis: str
    coordinates: tuple[str, ...]
    points: xr.Dataset
    folder: ResultsFolder

    def __call__(self, block_info: Any = None) -> np.ndarray:
        place = block_info[None]
        block = np.full(place["chunk-shape"], np.nan, place["dtype"])
        sweep = [str(dimension) for dimension in self.points["member"].dims]
        index = place["chunk-location"][: len(sweep)]
        if self.points["status"].to_numpy()[index] not in HAVE_FILES:
            return block
        member_id = str(self.points["member"].to_numpy()[index])
        path = self.folder.history(member_id)
        grid = grid_at(self.points, dict(zip(sweep, index, strict=True)), self.coordinates)
        with _naming(path, _REMEDY):
            _verify_once(self.folder, member_id, path.stat().st_ctime_ns)
        with _naming(path, _REMEDY), FILE_LOCK, open_member(path) as history:
            records = {self.axis: slice(*place["array-location"][len(sweep)])}
            part = history.isel(records, missing_dims="ignore")
            if self.name in part and part.sizes[self.axis]:
                others = [name for name in part.data_vars if name != self.name]
                values = on_grid(part.drop_vars(others), grid)[self.name].to_numpy()
                block[(0,) * len(sweep)][: len(values)] = values
        return block


def _verify(folder: ResultsFolder, member_id: str) -> None:
    if damage := damage_of(folder, member_id):
        raise InputError(f"{folder.history(member_id)}: damaged, since {damage}; {_REMEDY}")


@lru_cache(maxsize=2**14)
def _verify_once(folder: ResultsFolder, member_id: str, _changed_ns: int) -> None:
    _verify(folder, member_id)


@contextmanager
def _naming(path: Path, remedy: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except READ_ERRORS as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read: {cause}; {remedy}") from error
