"""Putting members with different times and grids on shared dimensions.

Coordinates are never merged. If the members agree on one, it is a dimension's coordinate as usual.
If not, the dimension is `<name>_index` and the coordinate `<name>` varies over the sweep.
"""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from modesplit.runs.comparison import at_centres, coarsen_to
from modesplit_ensemble.sweep.expansion import Axis, Index

INDEX_SUFFIX = "_index"
_SELECTION_KEYWORDS = ("indexers", "method", "tolerance", "drop")
_ROUND_OFF = 1e-12


def dimension_names(axes: Sequence[Axis], variables: Collection[str]) -> tuple[str, ...]:
    """Each key's last part; or the whole key, where that part is taken or `sel` would eat it."""
    names = coordinate_names(axes, variables)
    return tuple(names[axis.key] for axis in axes)


def coordinate_names(axes: Sequence[Axis], variables: Collection[str]) -> dict[str, str]:
    """The names of the dimensions, and of the settings that vary along with them, by key."""
    every = [each for axis in axes for each in (axis, *axis.companions)]
    uses = Counter([*(axis.name for axis in every), *variables, *_SELECTION_KEYWORDS])
    return {a.key: a.name if uses[a.name] == 1 else re.sub(r"\W", "_", a.key) for a in every}


def sweep_coordinates(axes: Sequence[Axis], variables: Collection[str]) -> dict[str, xr.Variable]:
    """A coordinate for each swept setting, whose `long_name` is its key."""
    names, coordinates = coordinate_names(axes, variables), {}
    for axis in axes:
        for each in (axis, *axis.companions):
            values = np.array(each.values)
            units = {"units": each.units} if each.units and values.dtype.kind == "f" else {}
            attributes = {"long_name": each.key, **units}
            coordinates[names[each.key]] = xr.Variable(names[axis.key], values, attributes)
    return coordinates


def coarsest(centres: Mapping[Index, np.ndarray]) -> dict[Index, np.ndarray]:
    """Each member's cell centres, once it has as few cells as the coarsest."""
    fewest = min(values.size for values in centres.values())
    native = {values.tobytes(): values for values in centres.values() if values.size == fewest}

    def coarsen(values: np.ndarray) -> np.ndarray:
        if values.size == fewest:
            return values
        positions = (np.arange(fewest) + 0.5) * values.size / fewest - 0.5
        wanted = np.interp(positions, np.arange(values.size), values)
        # Stretched levels interpolate to within a fraction of the change in their spacing.
        bend = np.abs(np.diff(values, 2)).max(initial=0.0) * (values.size / fewest) ** 2
        tolerance = _ROUND_OFF * np.abs(values).max() + bend / 2
        same = (other for other in native.values() if np.allclose(other, wanted, 0, tolerance))
        return next(same, wanted)

    return {index: coarsen(values) for index, values in centres.items()}


def shared_coordinate(
    name: str,
    values: Mapping[Index, np.ndarray],
    sweep_sizes: Mapping[str, int],
    attributes: Mapping[str, Any],
) -> xr.Variable:
    """One coordinate for all members. Its last dimension is the one that their data gets."""
    longest = max(values.values(), key=len)
    if all(np.array_equal(own, longest[: len(own)]) for own in values.values()):
        return xr.Variable(name, longest, attributes)
    table = stack_padded(values, tuple(sweep_sizes.values()), len(longest))
    variable = xr.Variable((*sweep_sizes, name + INDEX_SUFFIX), table, attributes)
    for dimension in sweep_sizes:
        first = variable.isel({dimension: 0})
        if first.broadcast_equals(variable):
            variable = first
    return variable


def stack_padded(rows: Mapping[Index, np.ndarray], shape: Index, length: int) -> np.ndarray:
    table = np.full((*shape, length), np.nan)
    for index, row in rows.items():
        table[index][: len(row)] = row
    return table


def grid_at(comparison: xr.Dataset, point: Mapping[str, int], names: Collection[str]) -> xr.Dataset:
    """The named spatial coordinates at one point of the sweep."""
    own = {name: comparison.variables[name].isel(point, missing_dims="ignore") for name in names}
    return xr.Dataset(coords={name: (name, own[name].to_numpy()) for name in names})


def on_grid(history: xr.Dataset, grid: xr.Dataset) -> xr.Dataset:
    """A member's fields at the centres of the given cells, which are its own or coarser ones."""
    if all(history.sizes.get(name, size) == size for name, size in grid.sizes.items()):
        return at_centres(history)
    # The file also has coordinates that none of its fields uses.
    unused = {name: history.variables[name] for name in history.indexes if name not in grid.sizes}
    return coarsen_to(history, grid.assign_coords(unused))
