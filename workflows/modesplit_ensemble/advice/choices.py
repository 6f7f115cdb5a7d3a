"""The comparison as a list of choices: one for each point, with its replicas taken together."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from modesplit_ensemble.results.labels.dimensions import problem_dimensions, staggering_of
from modesplit_ensemble.results.member_warnings import WARNING, with_warnings
from modesplit_ensemble.results.points import Points
from modesplit_ensemble.results.verdicts.judgement import Verdict
from modesplit_ensemble.sweep.listed_measures import POINTWISE_MEASURES

# What a user may allow, and what is then tolerated.
SCHEME_FAULTS = {
    "undamped": "nothing damps its computational mode",
    "growing": "it grows at any step",
}
_UNDAMPED = 1 - 1e-6


@dataclass(frozen=True)
class Choice:
    """`values` are means over the replicas, and `texts` are those of the first.

    `faults` are the keys of `SCHEME_FAULTS` that hold for its scheme and were not allowed.
    `problem` holds its values along the dimensions that change the problem, and `verdicts`
    those on the statistics that are judged against a baseline.
    """

    where: dict[str, Any]
    status: str
    reason: str
    members: tuple[str, ...]
    values: Mapping[str, float]
    texts: Mapping[str, str]
    measure: str
    warning: str
    faults: tuple[str, ...]
    problem: tuple[Any, ...]
    staggering: str
    verdicts: Mapping[str, Verdict]

    def __getitem__(self, name: str) -> float:
        return self.values.get(name, math.nan)

    @property
    def verdict(self) -> Verdict | None:
        """The verdict on the measure, if that is a judged statistic."""
        return self.verdicts.get(self.measure)

    @property
    def cost(self) -> float:
        return self["cost"] if "cost" in self.values else self["steps"]

    @property
    def error(self) -> float:
        """The measure's size, or that of a statistic's relative change from the baseline."""
        return abs(self.verdict.change) if self.verdict else self[self.measure]

    @property
    def judged_error(self) -> float:
        """The smallest tolerance that it meets.

        The step's and the grid's parts of `error` must each meet it too, since they may cancel.
        So must the whole of a statistic's confidence interval.
        """
        if self.verdict:
            return self.verdict.bound
        parts = ("time_error", "grid_error") if self.measure == "error" else ()
        return max([self.error, *(self[name] for name in parts if self[name] > self.error)])

    @property
    def has_parted(self) -> bool:
        """Whether it has parted from its reference, so that the measure means nothing."""
        return self.measure in POINTWISE_MEASURES and self["decorrelated"] > 0

    @property
    def is_measured(self) -> bool:
        return self.status == "ok" and math.isfinite(self.error) and not self.has_parted

    @property
    def objection(self) -> str:
        """Why it is passed over at any tolerance, if it is."""
        return self.warning or " and ".join(SCHEME_FAULTS[fault] for fault in self.faults)

    @property
    def is_sound(self) -> bool:
        return self.is_measured and not self.objection

    def meets(self, tolerance: float) -> bool:
        return self.is_sound and self.judged_error <= tolerance


def judged_statistics(comparison: xr.Dataset) -> list[str]:
    """The measures that the advice judges against a baseline, the chief one first.

    A user's own measure is among them if the flow is chaotic or has statistics. Otherwise it is
    taken by its size, as an error is.
    """
    listed = str(comparison.attrs.get("judged", "")).split()
    names = [name for name in listed if name in comparison and f"{name}_change" in comparison]
    has_statistics = any(comparison[name].attrs.get("origin") != "user" for name in names)
    is_chaotic = "decorrelated" in comparison and bool(comparison["decorrelated"].any())
    return names if has_statistics or is_chaotic else []


def read_choices(comparison: xr.Dataset, measure: str, allow: Collection[str] = ()) -> list[Choice]:
    points = Points(with_warnings(comparison))
    numbers = {name: points.table(name).astype(float) for name in points.names("fib")}
    judged = {
        name: int(comparison[f"{name}_change"].attrs.get("replicas", 1))
        for name in judged_statistics(comparison)
    }
    if measure not in judged:
        numbers[measure] = np.abs(numbers[measure])
    with np.errstate(all="ignore"):
        means = {name: values.mean(axis=1).tolist() for name, values in numbers.items()}
    words = {name: points.table(name).tolist() for name in points.names("OUT")}
    swept = staggering_of(comparison)
    staggerings = points.table("" if swept is None else str(swept.name), "")[:, 0].tolist()
    posing = problem_dimensions(comparison)
    choices = []
    for row, where in enumerate(points.places):
        statuses = words["status"][row]
        worst = next((n for n, status in enumerate(statuses) if status != "ok"), 0)
        values = {name: column[row] for name, column in means.items()}
        choices.append(
            Choice(
                where=where,
                status=statuses[worst],
                reason=words["reason"][row][worst],
                members=tuple(words["member"][row]),
                values=values,
                texts={name: column[row][0] for name, column in words.items()},
                measure=measure,
                warning=next(filter(None, words[WARNING][row]), ""),
                faults=tuple(fault for fault in _faults(values) if fault not in allow),
                problem=tuple(where[name] for name in posing),
                staggering=staggerings[row],
                verdicts={name: _verdict(values, name, count) for name, count in judged.items()},
            )
        )
    return choices


def _verdict(values: Mapping[str, float], name: str, replicas: int) -> Verdict:
    change, low, high, noise = (
        values[f"{name}_change{p}"] for p in ("", "_low", "_high", "_noise")
    )
    return Verdict(change, low, high, noise, replicas)


def _faults(values: Mapping[str, float]) -> list[str]:
    # Format version 1 has only the amplification.
    undamped = values.get("computational_amplification", 0.0) >= _UNDAMPED
    found = {
        "undamped": values.get("undamped_computational_mode", undamped) > 0,
        "growing": values.get("grows_at_any_dt", 0.0) > 0,
    }
    return [fault for fault, holds in found.items() if holds]
