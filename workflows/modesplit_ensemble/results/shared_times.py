"""The time axes of the comparison: those of the records, the means and the series."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from modesplit.io.history import (
    BOUNDS_DIMENSION,
    MEAN_AXIS,
    MEAN_BOUNDS,
    RECORD_AXIS,
    SERIES_AXIS,
    time_attributes,
)
from modesplit.runs.planning import Plan
from modesplit_ensemble.results.alignment import shared_coordinate, stack_padded
from modesplit_ensemble.sweep.expansion import Index


def planned_times(plan: Plan) -> dict[str, np.ndarray]:
    """A member's times on each axis. Series without times of their own are at the records'."""
    edges = np.array(plan.mean_edges)
    return {
        RECORD_AXIS: np.array(plan.times),
        MEAN_AXIS: (edges[:-1] + edges[1:]) / 2,
        SERIES_AXIS: np.array(plan.series_times or plan.times),
    }


def time_coordinates(
    plans: Mapping[Index, Plan], sweep_sizes: Mapping[str, int]
) -> dict[str, xr.Variable]:
    """Each axis that any member has, and the bounds of the means."""
    averaged = {index: plan for index, plan in plans.items() if plan.mean_edges}
    apart = any(plan.series_times for plan in plans.values())
    users = {RECORD_AXIS: plans, MEAN_AXIS: averaged, SERIES_AXIS: plans if apart else {}}
    coordinates = {}
    for axis, own in users.items():
        if times := {index: planned_times(plan)[axis] for index, plan in own.items()}:
            coordinates[axis] = shared_coordinate(axis, times, sweep_sizes, time_attributes(axis))
    if averaged:
        coordinates[MEAN_BOUNDS] = _bounds(averaged, coordinates[MEAN_AXIS], sweep_sizes)
    return coordinates


def _bounds(
    plans: Mapping[Index, Plan], middles: xr.Variable, sweep_sizes: Mapping[str, int]
) -> xr.Variable:
    """Spans follow each other from time zero, so members that share their middles share these."""
    edges = {index: np.array(plan.mean_edges) for index, plan in plans.items()}
    table = stack_padded(edges, tuple(sweep_sizes.values()), middles.shape[-1] + 1)
    shared = tuple(n for n, dimension in enumerate(sweep_sizes) if dimension not in middles.dims)
    table = np.fmax.reduce(table, axis=shared)
    upper = table[..., 1:]
    lower = np.where(np.isnan(upper), np.nan, table[..., :-1])
    return xr.Variable((*middles.dims, BOUNDS_DIMENSION), np.stack([lower, upper], axis=-1))
