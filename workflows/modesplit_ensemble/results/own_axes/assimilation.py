"""The comparison's share of the members' assimilations: their series and sensitivity fields."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from modesplit.io.assimilation_variables import (
    ADJOINT_AXIS,
    INCREMENT_SUFFIX,
    ITERATION_AXIS,
    OBSERVATION_AXIS,
)
from modesplit.runs.comparison import at_centres, coarsen_to
from modesplit_ensemble.results import alignment
from modesplit_ensemble.sweep.expansion import Index

_SERIES_AXES = (ITERATION_AXIS, ADJOINT_AXIS)


def compared_part(history: xr.Dataset, names: Sequence[str]) -> xr.Dataset:
    """At cell centres. The departures and the increments stay in the member's file."""
    kept = [
        name
        for name in names
        if OBSERVATION_AXIS not in history[name].dims and not name.endswith(INCREMENT_SUFFIX)
    ]
    part = history[kept].load()
    centres = {axis[0]: history.variables[axis[0]] for axis in space_of(part)}
    return at_centres(part.assign_coords(centres)).drop_attrs(deep=False)


def space_of(part: xr.Dataset) -> list[str]:
    """The dimensions of its fields."""
    return [str(name) for name in part.dims if name not in _SERIES_AXES]


def with_assimilation(
    comparison: xr.Dataset, parts: Mapping[Index, xr.Dataset], sizes: Mapping[str, int]
) -> xr.Dataset:
    """Shorter series are padded with NaN, and fields are brought to the coarsest grid."""
    if not parts:
        return comparison
    for axis in _SERIES_AXES:
        rows = {index: part[axis].to_numpy() for index, part in parts.items()}
        attributes = next(iter(parts.values()))[axis].attrs
        shared = alignment.shared_coordinate(axis, rows, sizes, attributes)
        comparison = comparison.assign_coords({axis: shared})
    tables: dict[str, xr.Variable] = {}
    for index, part in parts.items():
        grid = alignment.grid_at(comparison, dict(zip(sizes, index, strict=True)), space_of(part))
        for name, own in coarsen_to(part, grid).data_vars.items():
            if name not in tables:
                dimensions = [*sizes, *(comparison[axis].dims[-1] for axis in own.dims)]
                empty = np.full([comparison.sizes[each] for each in dimensions], np.nan)
                tables[str(name)] = xr.Variable(dimensions, empty, own.attrs)
            tables[str(name)].data[(*index, *map(slice, own.shape))] = own.to_numpy()
    return comparison.assign(tables)
