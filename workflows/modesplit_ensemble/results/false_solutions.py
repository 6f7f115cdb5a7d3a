"""Correcting the errors that the first release measured against a false exact solution."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import xarray as xr

from modesplit.errors import InputError
from modesplit.runs.comparison import Distance, distances, has_exact_solution
from modesplit.settings import Settings
from modesplit_ensemble.results.errors import EXACT_SOLUTION, absolute_attributes, orders
from modesplit_ensemble.results.replicas import replica_statistics
from modesplit_ensemble.store.folder import ResultsFolder
from modesplit_ensemble.store.integrity import FILE_LOCK, READ_ERRORS
from modesplit_ensemble.sweep.expansion import Index, Sweep

_AGAINST_THE_SOLUTION = ("error", "barotropic_error", "grid_error")


def without_false_solutions(
    comparison: xr.Dataset, known: Mapping[str, Settings], sweep: Sweep, folder: ResultsFolder
) -> xr.Dataset:
    """Measure against its reference run each member whose exact solution is withheld today.

    Parameters
    ----------
    comparison
        As it was stored. It is not changed.
    known
        The settings of its members, by id.
    sweep
        Its axes.
    folder
        Where the members' files are.

    Returns
    -------
    xarray.Dataset
        The comparison with the errors that a new one would have if it had no finer run.
    """
    ids, kinds = comparison["member"].to_numpy(), comparison["error_reference"].to_numpy()
    claimed = set(ids[kinds == EXACT_SOLUTION].tolist()) & known.keys()
    false = np.isin(ids, [each for each in claimed if not has_exact_solution(known[each])])
    if not false.any():
        return comparison
    kinds = np.where(false, "time_error", kinds)
    found = {
        index: _against_reference(comparison, index, folder)
        for index in np.ndindex(ids.shape)
        if false[index]
    }
    corrected = {"error_reference": comparison.variables["error_reference"].copy(data=kinds)}
    for name in filter(comparison.__contains__, _AGAINST_THE_SOLUTION):
        own = {index: each.get(name) for index, each in found.items()}
        corrected |= _with_distances(comparison, name, own)
        corrected[name].attrs["reference"] = " or ".join(sorted(set(kinds.flat) - {""}))
    if "error_order" in comparison:
        slopes = orders(sweep, comparison["dt_effective"].to_numpy(), corrected["error"].to_numpy())
        corrected["error_order"] = comparison.variables["error_order"].copy(data=slopes)
    statistics = replica_statistics(corrected, tuple(map(str, comparison["member"].dims)))
    return comparison.assign(corrected | {n: v for n, v in statistics.items() if n in comparison})


def _against_reference(
    comparison: xr.Dataset, index: Index, folder: ResultsFolder
) -> dict[str, Distance]:
    """`error` is the stored `time_error`. The others need the files, which may be gone."""
    point = comparison.isel(dict(zip(comparison["member"].dims, index, strict=True)))
    if np.isnan(in_time := float(point["time_error"])):
        return {}
    found: dict[str, Distance] = {}
    files = (folder.history(point[name].item()) for name in ("member", "time_reference"))
    with suppress(InputError, *READ_ERRORS), FILE_LOCK:
        found = distances(next(files), next(files))
    absolute = bool(point.get("time_error_is_absolute", False))
    return found | {"error": Distance(value=in_time, absolute=absolute, fields="")}


def _with_distances(
    comparison: xr.Dataset, name: str, found: Mapping[Index, Distance | None]
) -> dict[str, xr.Variable]:
    """One error with some points replaced, and its flag if it has or now needs one."""
    error, flag = comparison.variables[name].copy(), f"{name}_is_absolute"
    absolute = np.zeros(error.shape, bool) | np.asarray(comparison.get(flag, False), bool)
    for index, distance in found.items():
        error[index] = distance.value if distance else np.nan
        absolute[index] = bool(distance and distance.absolute)
    if flag not in comparison and not absolute.any():
        return {name: error}
    return {name: error, flag: xr.Variable(error.dims, absolute, absolute_attributes(name))}
