"""Judging each scheme's statistics against a baseline's: the same, different, or not yet known."""

import math
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
import xarray as xr
from scipy import stats

from modesplit.statistics.names import EDDY_ENERGY, SAMPLES_ATTRIBUTE
from modesplit_ensemble.results.verdicts.baseline_choice import Standing, standings
from modesplit_ensemble.results.verdicts.changes import Change, change_between
from modesplit_ensemble.results.verdicts.intervals import CONFIDENCE
from modesplit_ensemble.sweep.baseline import Scheme
from modesplit_ensemble.sweep.ensemble import Ensemble
from modesplit_ensemble.sweep.expansion import REPLICA

DEFAULT_TOLERANCE = 0.1

# Where nothing tells the noise, this many replicas are asked for, so as to measure it.
_FEWEST_USEFUL_REPLICAS = 3
_NUMBERS = {
    "change": "relative change of {} from the baseline",
    "change_low": f"lower end of the {CONFIDENCE:.0%} confidence interval of the change of {{}}",
    "change_high": f"upper end of the {CONFIDENCE:.0%} confidence interval of the change of {{}}",
    "change_noise": "standard error that the change of {} would have with one replica",
    "change_scale": "what the change of {} is relative to",
}
_TEXTS = {
    "is_baseline": "other schemes are judged against this one",
    "baseline": "scheme that this one is judged against",
    "baseline_note": "why there is no baseline to judge against",
}


@dataclass(frozen=True)
class Verdict:
    """One scheme's relative change from its baseline, which is NaN if it could not be judged.

    `low` and `high` end its confidence interval. `noise` is the standard error that it would have
    with one replica, and `replicas` is the number that were run.
    """

    change: float
    low: float
    high: float
    noise: float = math.nan
    replicas: int = 1

    @classmethod
    def of(cls, values: xr.Dataset, name: str) -> Self:
        """Read the verdict on a statistic from the comparison, selected at one scheme."""
        change, low, high, noise = (
            values[f"{name}_change{part}"].item() for part in ("", "_low", "_high", "_noise")
        )
        return cls(change, low, high, noise, int(values[f"{name}_change"].attrs.get("replicas", 1)))

    @property
    def is_judged(self) -> bool:
        return math.isfinite(self.change)

    @property
    def bound(self) -> float:
        """The smallest tolerance within which the scheme is the same as the baseline."""
        return max(abs(self.low), abs(self.high)) if self.is_judged else math.inf

    def kind(self, tolerance: float = DEFAULT_TOLERANCE) -> Literal["same", "differs", "undecided"]:
        """The same if the interval lies within the tolerance; else it differs if 0 is outside."""
        if self.bound <= tolerance:
            return "same"
        return "differs" if self.low > 0 or self.high < 0 else "undecided"

    def replicas_needed(self, tolerance: float = DEFAULT_TOLERANCE) -> int:
        """About how many replicas narrow the interval to the tolerance, which always decides it."""
        if self.kind(tolerance) != "undecided":
            return self.replicas
        if not math.isfinite(self.noise):
            return max(_FEWEST_USEFUL_REPLICAS, self.replicas + 1)
        width = 2 * stats.norm.ppf((1 + CONFIDENCE) / 2) * self.noise
        # One more makes up for Student's interval being wider than the normal one.
        return max(math.ceil((width / tolerance) ** 2), self.replicas) + 1

    def words(self, tolerance: float = DEFAULT_TOLERANCE) -> str:
        """The verdict as the report states it."""
        if not self.is_judged:
            return "not judged"
        if (kind := self.kind(tolerance)) == "same":
            return f"the same within {_percent_above(self.bound, tolerance)}%"
        if kind == "differs":
            return "differs"
        return f"too few replicas: about {self.replicas_needed(tolerance)} are needed"


def judged_names(comparison: xr.Dataset) -> list[str]:
    """The scalar statistics, the chief one first, and then the user's own scalar measures."""
    scalars = {
        str(name): array
        for name, array in comparison.data_vars.items()
        if array.dims == comparison["status"].dims and array.dtype.kind in "fi"
    }
    sampled = [name for name, array in scalars.items() if SAMPLES_ATTRIBUTE in array.attrs]
    own = [name for name, array in scalars.items() if array.attrs.get("origin") == "user"]
    names = dict.fromkeys([*sorted(sampled, key=lambda name: name != EDDY_ENERGY), *own])
    return [name for name in names if np.isfinite(scalars[name]).any()]


def with_verdicts(comparison: xr.Dataset, ensemble: Ensemble) -> xr.Dataset:
    """Add each scheme's baseline, and the change of each statistic with its verdict.

    Parameters
    ----------
    comparison
        The comparison with its statistics, the user's measures and `decorrelated`.
    ensemble
        The ensemble that it was assembled from.

    Returns
    -------
    xarray.Dataset
        The new variables lie on the sweep's dimensions other than the replicas'. The attribute
        `judged` names the statistics. If there are none, the comparison is returned unchanged.
    """
    if not (names := judged_names(comparison)):
        return comparison
    every = standings(comparison, ensemble)
    dimensions = [name for name in comparison["status"].dims if name != REPLICA]
    replicas = comparison.sizes.get(REPLICA, 1)
    kept = [n for n, name in enumerate(comparison["status"].dims) if name != REPLICA]
    ordered = sorted(every, key=lambda scheme: [scheme.first[n] for n in kept])

    def variable(values: list[Any], long_name: str, **attributes: Any) -> xr.Variable:
        table = np.reshape(values, [comparison.sizes[name] for name in dimensions])
        return xr.Variable(dimensions, table, {"long_name": long_name, **attributes})

    rows = [(every[s].baseline == s, every[s].label, every[s].note) for s in ordered]
    variables = {
        name: variable([*column], long_name)
        for (name, long_name), column in zip(_TEXTS.items(), zip(*rows, strict=True), strict=True)
    }
    for name in names:
        changes = [change_between(comparison, name, s, every[s].baseline) for s in ordered]
        for (suffix, words), column in zip(
            _NUMBERS.items(), zip(*changes, strict=True), strict=True
        ):
            units = comparison[name].attrs.get("units", "1") if suffix == "change_scale" else "1"
            variables[f"{name}_{suffix}"] = variable([*column], words.format(name), units=units)
        variables[f"{name}_change"].attrs["replicas"] = replicas
        verdicts = [
            _words(own, s, every[s], replicas) for own, s in zip(changes, ordered, strict=True)
        ]
        variables[f"{name}_verdict"] = variable(
            verdicts, f"verdict on {name} against the baseline", tolerance=DEFAULT_TOLERANCE
        )
    return comparison.assign(variables).assign_attrs(judged=" ".join(names))


def _words(change: Change, scheme: Scheme, standing: Standing, replicas: int) -> str:
    verdict = Verdict(change.change, change.low, change.high, change.noise, replicas)
    return "the baseline" if verdict.is_judged and standing.baseline == scheme else verdict.words()


def _percent_above(bound: float, tolerance: float) -> str:
    """The bound in per cent, rounded up to two digits, but not past the tolerance."""
    if not bound:
        return "0"
    unit = 10.0 ** (math.floor(math.log10(100 * bound)) - 1)
    return f"{min(math.ceil(round(100 * bound / unit, 9)) * unit, 100 * tolerance):.6g}"
