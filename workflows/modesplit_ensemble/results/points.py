"""The comparison's scalar variables as plain tables, which are quicker to read than xarray's."""

import math
from typing import Any

import numpy as np
import xarray as xr

from modesplit_ensemble.sweep.axes import REPLICA

# The statuses of the members that have a file.
HAVE_FILES = ("ok", "unstable")


def scalar_measures(comparison: xr.Dataset) -> list[str]:
    """The variables that have one number for each point."""
    sweep = set(comparison["status"].dims)
    return [
        str(name)
        for name, array in comparison.data_vars.items()
        if set(array.dims) == sweep and array.dtype.kind in "fib"
    ]


class Points:
    """Each table has a row for each combination of settings, and a column for each replica."""

    def __init__(self, comparison: xr.Dataset) -> None:
        self._comparison = comparison
        sizes = comparison["status"].sizes
        self._sizes = {name: sizes[name] for name in sorted(sizes, key=REPLICA.__eq__)}
        names = [str(name) for name in self._sizes if name != REPLICA]
        values = [comparison[name].to_numpy().tolist() for name in names]
        self.places: list[dict[str, Any]] = [
            {name: own[position] for name, own, position in zip(names, values, index, strict=True)}
            for index in np.ndindex(*map(len, values))
        ]

    def names(self, kinds: str) -> list[str]:
        """The variables that fit in a table and are of one of NumPy's kinds."""
        return [
            str(name)
            for name, array in self._comparison.data_vars.items()
            if set(array.dims) <= self._sizes.keys() and array.dtype.kind in kinds
        ]

    def table(self, name: str, missing: Any = math.nan) -> np.ndarray:
        """A variable or a coordinate, repeated along the dimensions that it lacks."""
        variable = self._comparison.variables.get(name, xr.Variable((), missing))
        spread = variable.to_base_variable().set_dims(self._sizes)
        return spread.to_numpy().reshape(len(self.places), -1)

    def variable(self, table: np.ndarray, attributes: dict[str, str]) -> xr.Variable:
        """A table on the dimensions of the sweep."""
        values = table.reshape(tuple(self._sizes.values()))
        in_order = self._comparison["status"].dims
        return xr.Variable(tuple(self._sizes), values, attributes).transpose(*in_order)


def ids_with_files(comparison: xr.Dataset) -> set[str]:
    """The members that came to an end, and so wrote their file."""
    return set(comparison["member"].to_numpy()[comparison["status"].isin(HAVE_FILES)].tolist())
