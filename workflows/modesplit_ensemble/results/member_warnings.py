"""Why a member that ended `ok` is doubtful all the same: the comparison's `warning`."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
import xarray as xr

from modesplit_ensemble.results.labels.dimensions import problem_dimensions
from modesplit_ensemble.results.labels.units import step_unit
from modesplit_ensemble.results.limits import Unit, past_limit, state_of
from modesplit_ensemble.results.points import Points

WARNING = "warning"
# The growth a step that counts as unstable, unless the comparison's analysis names its own.
GROWTH_TOLERANCE = 1e-4
_ATTRIBUTES = {"long_name": "why a member that is ok is doubtful; empty if it is not"}
_NEEDED = (
    "dt_effective",
    "max_stable_dt",
    "blow_up_dt",
    "searched_max_stable_dt",
    "predicted_growth",
    "steps",
    "decorrelated",
    "tide_error",
)


def with_warnings(comparison: xr.Dataset, of_the_runs: xr.Variable | None = None) -> xr.Dataset:
    """The comparison with its `warning`, to which is added what each run found for itself."""
    if of_the_runs is None and WARNING in comparison:
        return comparison
    if of_the_runs is not None:
        comparison = comparison.assign({WARNING: of_the_runs})
    points = Points(comparison)
    tables = {name: points.table(name).astype(float) for name in _NEEDED}
    tables["excess_growth_rate"] = _excess_growth_rates(comparison, points)
    words = ("limiting_process", "blow_up_process", "linearised_about", WARNING)
    tables |= {name: points.table(name, "") for name in words}
    allowed = float(comparison.attrs.get("tolerance", GROWTH_TOLERANCE))
    statuses, unit = points.table("status"), step_unit(comparison)
    found = np.full(statuses.shape, "", object)
    for index in zip(*np.nonzero(statuses == "ok"), strict=True):
        own = {name: table.item(index) for name, table in tables.items()}
        doubts = [_predicted(own, allowed, unit), _growth(own, allowed), _as_clause(own[WARNING])]
        found[index] = "; ".join(filter(None, doubts))
    return comparison.assign({WARNING: points.variable(found.astype(str), _ATTRIBUTES)})


def _predicted(found: dict[str, Any], allowed: float, unit: Unit) -> str:
    if past := past_limit(found, found["dt_effective"], unit):
        is_searched = not found["dt_effective"] > found["max_stable_dt"]
        is_fast = found["dt_effective"] > found["blow_up_dt"]
        cause = found["blow_up_process" if is_fast else "limiting_process"]
        return f"its step is {past}" + f" ({cause})" * bool(cause and not is_searched)
    if (growth := found["predicted_growth"]) > allowed:
        return f"about {state_of(found)}, a mode is predicted to grow by {growth:.2g} a step"
    return ""


def _growth(values: dict[str, float], allowed: float) -> str:
    a_step = values["excess_growth_rate"] * values["dt_effective"]
    # The energy of a chaotic flow wanders, so there only a doubling tells of the scheme.
    # A tide's energy swings, so its slope depends on the times at which the steps sample it.
    is_unsteady = values["decorrelated"] > 0 or math.isfinite(values["tide_error"])
    wanders = is_unsteady and a_step * values["steps"] / 2 < math.log(2)
    return f"its amplitude grew by {a_step:.2g} a step" if a_step > allowed and not wanders else ""


def _excess_growth_rates(comparison: xr.Dataset, points: Points) -> np.ndarray:
    """How much faster each amplitude grew than forcing or a physical instability explain.

    Where no reference run shows that, the shortest step of the same problem stands in for one.
    """
    rates = points.table("growth_rate").astype(float)
    finished = np.where(points.table("status") == "ok", rates, np.nan)
    steps = np.where(np.isnan(finished), np.inf, points.table("dt_effective").astype(float))
    posing, problems = problem_dimensions(comparison), defaultdict(list)
    for row, place in enumerate(points.places):
        problems[tuple(place[name] for name in posing)].append(row)
    physical = points.table("reference_growth_rate").astype(float)
    for rows in problems.values():
        shortest = np.where(steps[rows] == steps[rows].min(), finished[rows], np.nan)
        stand_in = np.fmin.reduce(np.fmax.reduce(shortest, axis=1))
        physical[rows] = np.where(np.isnan(physical[rows]), stand_in, physical[rows])
    return rates - np.fmax(physical, 0.0)


def _as_clause(sentence: str) -> str:
    return (sentence[:1].lower() + sentence[1:]).removesuffix(".")
