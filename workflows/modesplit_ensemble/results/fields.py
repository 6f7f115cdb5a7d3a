"""Adding the final fields, means and variances to the comparison's file, a member at a time."""

import math
from collections.abc import Mapping
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr

from modesplit.io.history import open_member
from modesplit.statistics.names import STATISTICS_AXES
from modesplit_ensemble.results.alignment import grid_at, on_grid
from modesplit_ensemble.results.digest import (
    LAST_MEAN_METHOD,
    LAST_RECORDS,
    Digest,
    FieldOutline,
    final_values,
)
from modesplit_ensemble.sweep.ensemble import Ensemble
from modesplit_ensemble.sweep.expansion import Index

# The attribute that lists the fields of means and variances.
STATISTICS_FIELDS = "statistics_fields"
# HDF5 holds kilobytes of memory for each chunk that it has written.
_SMALLEST_CHUNK_BYTES = 2**16


def append_final_fields(
    path: Path, comparison: xr.Dataset, ensemble: Ensemble, digests: Mapping[Index, Digest]
) -> None:
    """A member that did not reach the end has no final fields, and is left as NaN."""
    sweep = comparison.attrs["sweep"].split()
    outlines = _outlines(digests)
    with netCDF4.Dataset(path, "a") as file:
        file.final_fields = " ".join(name for name, own in outlines.items() if not own.is_statistic)
        if statistics := [name for name, own in outlines.items() if own.is_statistic]:
            file.setncattr(STATISTICS_FIELDS, " ".join(statistics))
        for name, outline in outlines.items():
            _declare(file, name, outline, comparison)
        for index, point in ensemble.points.items():
            digest = digests[index]
            if not (point.member and digest.ok and digest.fields):
                continue
            finals = {
                name: outline.last_values
                for name, outline in digest.fields.items()
                if outline.last_values is not None
                and outline.last_values.shape == file[name].shape[len(sweep) :]
            }
            if len(finals) < len(digest.fields):
                place = dict(zip(sweep, index, strict=True))
                grid = grid_at(comparison, place, digest.coordinates.keys() - STATISTICS_AXES)
                with open_member(ensemble.folder.history(point.member.id)) as history:
                    last = on_grid(history.isel(LAST_RECORDS, missing_dims="ignore"), grid)
                    finals = {name: final_values(last.variables[name]) for name in digest.fields}
            for name, values in finals.items():
                file[name][index] = values


def _outlines(digests: Mapping[Index, Digest]) -> dict[str, FieldOutline]:
    """Every member's fields, each in the widest precision that it was written in."""
    outlines: dict[str, FieldOutline] = {}
    for digest in digests.values():
        for name, outline in digest.fields.items():
            if name not in outlines or outline.dtype.itemsize > outlines[name].dtype.itemsize:
                outlines[name] = outline
    return outlines


def _declare(
    file: netCDF4.Dataset, name: str, outline: FieldOutline, comparison: xr.Dataset
) -> None:
    sweep = comparison.attrs["sweep"].split()
    space = [str(comparison[coordinate].dims[-1]) for coordinate in outline.dimensions]
    chunks = [1] * len(sweep) + [comparison.sizes[dimension] for dimension in space]
    small = math.prod(chunks) * outline.dtype.itemsize < _SMALLEST_CHUNK_BYTES
    variable = file.createVariable(
        name,
        outline.dtype,
        (*sweep, *space),
        fill_value=np.nan,
        contiguous=small,
        chunksizes=None if small else chunks,
    )
    # CF lets cell_methods name only the variable's own dimensions, and time is gone.
    renamed = {"cell_methods": LAST_MEAN_METHOD}
    variable.setncatts({renamed.get(key, key): value for key, value in outline.attributes.items()})
    auxiliary = comparison.coords.keys() - comparison.indexes.keys()
    if own := sorted(str(n) for n in auxiliary if set(comparison[n].dims) <= {*sweep, *space}):
        variable.coordinates = " ".join(own)
    # Each chunk is written once, so caching it would only hold memory.
    variable.set_var_chunk_cache(size=0)
