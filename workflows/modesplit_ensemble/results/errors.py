"""The measures that compare a member with its references: the errors and the order."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from modesplit.runs.comparison import Distance
from modesplit.statistics.names import TIDE_ERROR
from modesplit_ensemble.sweep.ensemble import Point
from modesplit_ensemble.sweep.expansion import Index, Sweep

NO_REFERENCE, EXACT_SOLUTION = "none", "exact solution"
_TIME_REFERENCE = "second-order run on the same grid at a quarter of the smallest step"
_REFERENCE_GROWTH = {
    "long_name": "growth_rate of the run that time_error is measured against",
    "units": "s-1",
}
_LONG_NAMES = {
    "error": "error",
    "time_error": "error due to the time step",
    "grid_error": "error due to the grid: that of the run that time_error is measured against",
    "barotropic_error": "error of the surface and the depth-mean flow",
    "wave_error": "error of the near-inertial waves",
    TIDE_ERROR: "error of the tide's amplitudes and phases due to the time step",
}


@dataclass
class Errors:
    """One point's distances; `problem` says why some are missing although its member is ok."""

    distances: dict[str, Distance] = field(default_factory=dict)
    problem: str = ""
    reference_growth_rate: float = math.nan


def reference_kind(point: Point) -> str:
    """What `error` is measured against."""
    if point.has_exact_solution:
        return EXACT_SOLUTION
    if point.time_reference is None:
        return NO_REFERENCE
    return "finer run" if point.fine_reference else "time_error"


def error_variables(
    errors: Mapping[Index, Errors], kinds: Mapping[Index, str], sizes: Mapping[str, int]
) -> dict[str, xr.Variable]:
    """Each error over the sweep. A flag stands beside one that is absolute at some point."""
    dimensions, shape = tuple(sizes), tuple(sizes.values())
    variables = {}
    for name in error_names(errors):
        found = {i: each.distances[name] for i, each in errors.items() if name in each.distances}
        values, absolute = np.full(shape, np.nan), np.zeros(shape, bool)
        for index, distance in found.items():
            values[index], absolute[index] = distance.value, distance.absolute
        references = set(kinds.values())
        if name in ("time_error", TIDE_ERROR) and NO_REFERENCE not in references:
            references = {_TIME_REFERENCE}
        attributes = {
            "long_name": _LONG_NAMES.get(name, name),
            "reference": " or ".join(sorted(references)),
            "fields": " or ".join(sorted({each.fields for each in found.values()} - {""})),
        }
        when = "over the harmonic analysis" if name == TIDE_ERROR else "at the end"
        if absolute.any():
            attributes["comment"] = f"L2 distance {when}; absolute where {name}_is_absolute"
            flag = absolute_attributes(name)
            variables[f"{name}_is_absolute"] = xr.Variable(dimensions, absolute, flag)
        else:
            attributes |= {"comment": f"relative L2 distance {when}", "units": "1"}
        variables[name] = xr.Variable(dimensions, values, attributes)
    rates = np.reshape([errors[index].reference_growth_rate for index in np.ndindex(shape)], shape)
    variables["reference_growth_rate"] = xr.Variable(dimensions, rates, _REFERENCE_GROWTH)
    return variables


def absolute_attributes(name: str) -> dict[str, str]:
    """The attributes of the flag that stands beside an error."""
    return {"long_name": f"the reference of {name} is zero, so the distance is absolute"}


def error_names(errors: Mapping[Index, Errors]) -> list[str]:
    found = (name for each in errors.values() for name in each.distances)
    return list(dict.fromkeys(["error", "time_error", *found]))


def order_variables(
    sweep: Sweep, steps: np.ndarray, errors: Mapping[str, xr.Variable]
) -> dict[str, xr.Variable]:
    """The order of `time_error`; and that of `error`, if more is refined along with the step."""
    measures = {"order": "time_error"} | ({"error_order": "error"} if sweep.refines else {})
    return {
        name: xr.Variable(
            errors[measure].dims,
            orders(sweep, steps, errors[measure].to_numpy()),
            {"long_name": f"slope of log {measure} against log dt_effective", "units": "1"},
        )
        for name, measure in measures.items()
    }


def orders(sweep: Sweep, steps: np.ndarray, errors: np.ndarray) -> np.ndarray:
    """The slope of log error against log step, from each point to the next smaller step.

    The smallest step shares the slope of the second. Looking downwards keeps the large errors
    near the limit of stability out of the other points' orders.
    """
    result = np.full(sweep.shape, np.nan)
    series = sweep.step_line if sweep.refines else sweep.step_series
    for index in np.ndindex(sweep.shape):
        curve = {steps[i]: errors[i] for i in series(index) if errors[i] > 0}
        if errors[index] > 0 and len(curve) > 1:
            ascending = sorted(curve)
            upper = max(1, ascending.index(steps[index]))
            small, large = ascending[upper - 1 : upper + 1]
            result[index] = np.log(curve[large] / curve[small]) / np.log(large / small)
    return result
