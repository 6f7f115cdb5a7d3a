"""The relative change of a statistic from a baseline, with its confidence interval."""

import math
from typing import NamedTuple

import numpy as np
import xarray as xr

from modesplit.statistics.names import SAMPLES_ATTRIBUTE
from modesplit_ensemble.results.verdicts.intervals import Estimate, difference, estimate
from modesplit_ensemble.sweep.baseline import Scheme

# A run whose error is below this still follows the solution that all schemes approach.
_FOLLOWING = 0.1


class Change(NamedTuple):
    """All but `scale` are in units of it. `noise` is the standard error of a single replica."""

    change: float = math.nan
    low: float = math.nan
    high: float = math.nan
    noise: float = math.nan
    scale: float = math.nan


class _Replicas:
    """The distinct runs of one scheme. Without a perturbation, all its points share one."""

    def __init__(self, comparison: xr.Dataset, scheme: Scheme) -> None:
        self._comparison = comparison
        members = comparison.variables["member"].to_numpy()
        runs = {members[index]: index for index in scheme.points}
        self.members, self._points = [*runs], [*runs.values()]

    def __getitem__(self, name: str) -> np.ndarray:
        """The variable with a row for each run; NaN if the comparison lacks it."""
        if name not in self._comparison.variables:
            return np.full(len(self._points), np.nan)
        values = self._comparison.variables[name].to_numpy()
        return np.array([values[index] for index in self._points])

    def has(self, name: str) -> bool:
        return bool((self["status"] == "ok").all() and np.isfinite(self[name]).all())

    def samples(self, name: str) -> np.ndarray | None:
        source = self._comparison.variables[name].attrs.get(SAMPLES_ATTRIBUTE, "")
        if source not in self._comparison.variables:
            return None
        table = self[source]
        return table[:, np.isfinite(table).all(axis=0)]

    @property
    def follow_one_solution(self) -> bool:
        """Whether the flow is known to be smooth, so that its statistics are not left to chance."""
        is_exact = self["error_reference"].astype(str) == "exact solution"
        is_close = is_exact | (self["time_error"] < _FOLLOWING)
        return bool(is_close.all() and not self["decorrelated"].any())


def change_between(
    comparison: xr.Dataset, name: str, scheme: Scheme, baseline: Scheme | None
) -> Change:
    """The change of a statistic, which is NaN unless every replica of both schemes has it."""
    if baseline is None:
        return Change()
    own, base = _Replicas(comparison, scheme), _Replicas(comparison, baseline)
    if not (own.has(name) and base.has(name)):
        return Change()
    scale = _scale(base, name) or _scale(own, name)
    if own.members == base.members or not scale:
        return Change(0.0, 0.0, 0.0, 0.0, scale)
    count = len(own.members)
    if own.follow_one_solution and base.follow_one_solution and count == len(base.members):
        # Replicas with one seed solve the same problem, so their difference is the scheme's alone.
        gaps = own[name] - base[name]
        gap = estimate(gaps) if count > 1 else Estimate(float(gaps[0]), 0.0, math.inf)
    else:
        gap = difference(*(estimate(runs[name], runs.samples(name)) for runs in (own, base)))
    change, half_width = gap.mean / scale, gap.half_width / scale
    noise = gap.error * math.sqrt(count) / scale
    return Change(change, change - half_width, change + half_width, noise, scale)


def _scale(runs: _Replicas, name: str) -> float:
    """The size of the mean; or the standard deviation, if that is larger and the sign varies."""
    size = abs(float(runs[name].mean()))
    variance = runs[name.replace("mean_", "variance_", 1)] if name.startswith("mean_") else None
    if variance is not None and variance.ndim == 1 and np.isfinite(variance).all():
        return max(size, math.sqrt(max(variance.mean(), 0)))
    samples = runs.samples(name)
    values = runs[name] if samples is None or not samples.size else samples
    return max(size, float(values.std())) if values.min() < 0 < values.max() else size
