"""The dimensions of a comparison that pose problems, or hold the step or the staggering."""

import xarray as xr

from modesplit_ensemble.results.labels.wording import settings_along
from modesplit_ensemble.sweep.axes import REPLICA
from modesplit_ensemble.sweep.expansion import STEP_KEY
from modesplit_ensemble.sweep.roles import STAGGERING_KEY, poses_a_problem


def problem_dimensions(comparison: xr.Dataset) -> list[str]:
    """The dimensions along which the members solve different problems."""
    return [name for name in _varying(comparison) if _poses_a_problem(comparison, name)]


def staggering_of(comparison: xr.Dataset) -> xr.DataArray | None:
    """The coordinate that holds the staggering, if it was swept. It may be a single value."""
    named = (array for array in comparison.coords.values() if key_of(array) == STAGGERING_KEY)
    return next(named, None)


def step_dimension(comparison: xr.Dataset) -> str | None:
    """The dimension along which the step was swept, alone or together with other settings."""
    for key in (STEP_KEY, "time.courant"):
        for array in comparison.coords.values():
            if key_of(array) == key and array.dims:
                return str(array.dims[0])
    return None


def key_of(coordinate: xr.DataArray) -> str:
    """The setting that a coordinate of the sweep holds."""
    return str(coordinate.attrs.get("long_name", ""))


def _varying(comparison: xr.Dataset) -> list[str]:
    sizes = comparison["status"].sizes
    return [str(name) for name, size in sizes.items() if name != REPLICA and size > 1]


def _poses_a_problem(comparison: xr.Dataset, dimension: str) -> bool:
    arrays = settings_along(comparison, dimension)
    return poses_a_problem({key_of(array): array.to_numpy().tolist() for array in arrays})
