"""The variables that a comparison gains when any of its points names a `time.scheme`."""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from ruamel.yaml import YAML

from modesplit.configuration.relevance import departures_from_scheme
from modesplit.settings import Settings
from modesplit.settings.documents.reading import with_value
from modesplit_ensemble.results.labels.scheme_names import SCHEME_KEY
from modesplit_ensemble.results.labels.wording import duration
from modesplit_ensemble.sweep.expansion import STEP_KEY, Sweep
from modesplit_ensemble.sweep.roles import poses_a_problem

DAILY_COST, PASTED_SETTINGS, ADVECTION = "cost_per_day", "scheme_settings", "scheme_advection"
_DAY = 86400.0


def with_named_schemes(comparison: xr.Dataset, sweep: Sweep) -> xr.Dataset:
    """The comparison with each point's settings as YAML, its advection and its cost for a day."""
    points = [sweep.settings.get(index) for index in sweep.indices]
    if not any(own and own.time.scheme for own in points):
        return comparison
    status = comparison["status"]

    def variable(values: list[Any], long_name: str, **attributes: str) -> xr.Variable:
        table = np.reshape(values, sweep.shape)
        return xr.Variable(status.dims, table, {"long_name": long_name, **attributes})

    added = {
        PASTED_SETTINGS: variable(
            [_as_yaml(own, sweep.keys) if own else "" for own in points],
            "settings that choose this scheme and step, as YAML",
        ),
        ADVECTION: variable(
            [_tracer_advection(own) if own else "" for own in points], "advection of the tracers"
        ),
    }
    if "cost" in comparison:
        days = np.array([own.time.end / _DAY if own else np.nan for own in points])
        costs = comparison["cost"].where(status == "ok").to_numpy().ravel() / days
        added[DAILY_COST] = variable(costs.tolist(), "counted work in a simulated day", units="1")
    return comparison.assign(added)


def _as_yaml(settings: Settings, swept: list[str]) -> str:
    """The scheme, the departures from it, the step, and the other swept choices of method."""
    methods = [key for key in swept if not poses_a_problem({key: ()})]
    document: Mapping[str, Any] = {}
    for key in (SCHEME_KEY, *departures_from_scheme(settings), STEP_KEY, *methods):
        value = settings.value(key)
        if key == STEP_KEY and not duration(value).endswith(" s"):
            value = duration(value)
        if isinstance(value, str | int | float | tuple | None):
            document = with_value(document, key, value)
    writer, text = YAML(typ="safe", pure=True), io.StringIO()
    writer.default_flow_style, writer.width = True, 10_000
    writer.representer.sort_base_mapping_type_on_output = False
    writer.dump(document, text)
    return text.getvalue().strip()


def _tracer_advection(settings: Settings) -> str:
    horizontal, vertical = settings.advection.tracer, settings.advection.tracer_vertical
    return horizontal if vertical in (None, horizontal) else f"{horizontal}, {vertical} vertically"
