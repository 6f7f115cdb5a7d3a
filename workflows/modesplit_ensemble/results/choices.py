"""The comparison as a list of choices: one for each point, with its replicas taken together."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from modesplit_ensemble.results.wording import rough_duration
from modesplit_ensemble.sweep import REPLICA

# The growth a step that counts as unstable, unless the comparison's analysis names its own.
GROWTH_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Choice:
    """`values` are means over the replicas, and `doubt` says why a longer run may blow up."""

    where: dict[str, Any]
    status: str
    reason: str
    members: tuple[str, ...]
    values: Mapping[str, float]
    measure: str
    doubt: str
    limiting_process: str

    def __getitem__(self, name: str) -> float:
        return self.values.get(name, math.nan)

    @property
    def cost(self) -> float:
        return self["cost"] if "cost" in self.values else self["steps"]

    @property
    def error(self) -> float:
        return self[self.measure]

    @property
    def judged_error(self) -> float:
        """The error, or the step's or the grid's part of it if that is larger: they cancel."""
        parts = ("time_error", "grid_error") if self.measure == "error" else ()
        return max([self.error, *(self[name] for name in parts if self[name] > self.error)])

    @property
    def is_measured(self) -> bool:
        return self.status == "ok" and math.isfinite(self.error)

    @property
    def is_sound(self) -> bool:
        return self.is_measured and not self.doubt

    def meets(self, tolerance: float) -> bool:
        return self.is_sound and self.judged_error <= tolerance


def scalar_measures(comparison: xr.Dataset) -> list[str]:
    """The variables that have one number for each point."""
    sweep = set(comparison["status"].dims)
    return [
        str(name)
        for name, array in comparison.data_vars.items()
        if set(array.dims) == sweep and array.dtype.kind in "fib"
    ]


def read_choices(comparison: xr.Dataset, measure: str) -> list[Choice]:
    names = [str(name) for name in comparison["status"].dims if name != REPLICA]
    shape = [comparison.sizes[name] for name in names]

    def table(name: str) -> np.ndarray:
        """A row for each choice, and a column for each replica."""
        return comparison[name].transpose(*names, ...).to_numpy().reshape(math.prod(shape), -1)

    numbers = {name: table(name).astype(float) for name in scalar_measures(comparison)}
    numbers[measure] = np.abs(numbers[measure])
    means = {name: values.mean(axis=1).tolist() for name, values in numbers.items()}
    texts = ("status", "reason", "member", "limiting_process")
    words = {name: table(name).tolist() for name in texts if name in comparison}
    coordinates = {name: comparison[name].to_numpy().tolist() for name in names}
    allowed = float(comparison.attrs.get("tolerance", GROWTH_TOLERANCE))
    choices = []
    for row, index in enumerate(np.ndindex(*shape)):
        statuses = words["status"][row]
        worst = next((n for n, status in enumerate(statuses) if status != "ok"), 0)
        values = {name: column[row] for name, column in means.items()}
        process = words["limiting_process"][row][0] if "limiting_process" in words else ""
        choices.append(
            Choice(
                {name: coordinates[name][n] for name, n in zip(names, index, strict=True)},
                statuses[worst],
                words["reason"][row][worst],
                tuple(words["member"][row]),
                values,
                measure,
                _doubt(values, process, allowed),
                process,
            )
        )
    return choices


def excess_growth_rate(values: Mapping[str, float]) -> float:
    """How much faster the amplitude grew than forcing or a physical instability explain."""
    physical = values.get("reference_growth_rate", math.nan)
    return values.get("growth_rate", math.nan) - (physical if physical > 0 else 0.0)


def _doubt(values: Mapping[str, float], process: str, allowed: float) -> str:
    dt, limit, predicted = (
        values.get(name, math.nan) for name in ("dt_effective", "max_stable_dt", "predicted_growth")
    )
    if dt > limit:
        cause = f", set by {process}" if process else ""
        return f"its step is beyond the predicted limit of {rough_duration(limit)}{cause}"
    if dt > (found := values.get("searched_max_stable_dt", math.nan)):
        return f"its step is beyond the limit of {rough_duration(found)} that the search found"
    if predicted > allowed:
        return f"a mode is predicted to grow by {predicted:.2g} a step"
    if (measured := excess_growth_rate(values) * dt) > allowed:
        return f"its amplitude grew by {measured:.2g} a step"
    return ""
