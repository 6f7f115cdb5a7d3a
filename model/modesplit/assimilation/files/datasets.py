"""Observations in NetCDF or Zarr: lists of points, stations, tracks or whole grids."""

from pathlib import Path

import numpy as np
import xarray as xr

from modesplit.assimilation.files.column_meanings import (
    ERROR_SUFFIX,
    Column,
    Vocabulary,
    observations_in,
)
from modesplit.assimilation.observations import Observations
from modesplit.io.data import MisfitError
from modesplit.io.data.naming.names import text_of
from modesplit.io.opening import open_data
from modesplit.system import input_limits


def read_dataset(
    path: Path, key: str, vocabulary: Vocabulary
) -> tuple[list[Observations], list[str]]:
    """The observations of each observed variable, and the names of those that mean nothing."""
    with open_data(path, key) as dataset:
        by_role: dict[str, list[xr.DataArray]] = {}
        unused = []
        for name in map(str, dataset.variables):
            standard = text_of(dataset[name].attrs, "standard_name")
            if role := vocabulary.role(name) or vocabulary.role(standard):
                by_role.setdefault(role, []).append(dataset[name])
            elif name in dataset.data_vars:
                unused.append(name)
        if not (observed := vocabulary.observed(by_role)):
            raise MisfitError(f"has no variable named value, {', '.join(vocabulary.fields)}")
        arrays = {role: _the_one(by_role[role], role) for role in observed}
        if sum(array.size for array in arrays.values()) > input_limits.OBSERVATIONS.value:
            raise MisfitError(input_limits.OBSERVATIONS.refusal("has"))
        return [
            observations_in(_columns(own, role, by_role), role, np.zeros(own.size, int), vocabulary)
            for role, own in arrays.items()
        ], unused


def _the_one(arrays: list[xr.DataArray], role: str) -> xr.DataArray:
    """One that has the role's own name goes before the others."""
    chosen = [array for array in arrays if array.name == role] or arrays
    if len(chosen) > 1:
        names = " and ".join(str(array.name) for array in chosen)
        raise MisfitError(f"{names} could each be the {role}; name one of them {role}")
    return chosen[0]


def _columns(
    own: xr.DataArray, role: str, by_role: dict[str, list[xr.DataArray]]
) -> dict[str, Column]:
    """All that lies along the observed variable's dimensions, with a value for each of its own."""
    arrays = {role: own}
    for other in ("time", "x", "y", "field", "error", role + ERROR_SUFFIX):
        if fitting := [each for each in by_role.get(other, ()) if set(each.dims) <= set(own.dims)]:
            arrays[other] = _the_one(fitting, other)
    columns = {}
    for other, array in arrays.items():
        try:
            values = array.variable.to_base_variable().set_dims(dict(own.sizes)).to_numpy().ravel()
            values = values.astype(str if other == "field" else float)
        except (OSError, RuntimeError, ValueError, TypeError) as error:
            raise MisfitError(f"{array.name}: cannot be read as numbers: {error}") from None
        columns[other] = Column(str(array.name), values, array.attrs)
    return columns
