"""Which member to use: the cheapest whose error meets a tolerance, and would in a longer run."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import xarray as xr

from modesplit.errors import InputError, suggestion
from modesplit_ensemble.results.choices import Choice, read_choices, scalar_measures
from modesplit_ensemble.results.explanation import Explanation

_LOOSEST_TOLERANCE = 0.5  # A larger relative error is no solution at all.
_USUAL_TOLERANCE = 0.01
# Where no member meets that, the tolerance lies this far above the smallest error.
_ABOVE_THE_SMALLEST = 1.25


@dataclass(frozen=True)
class Advice:
    """The answer in `sentences`, the recommendation first.

    A member is a dictionary from dimension to value, which `comparison.sel` takes. `qualifying`
    holds those that meet the tolerance, and `front` those that no cheaper one beats in error,
    both cheapest first.
    """

    sentences: list[str]
    qualifying: list[dict[str, Any]]
    front: list[dict[str, Any]]
    tolerance: float
    measure: str

    @property
    def best(self) -> dict[str, Any] | None:
        """The recommended member, or None if none qualifies."""
        return self.qualifying[0] if self.qualifying else None

    def __str__(self) -> str:
        return "\n".join(self.sentences)


def recommend(
    comparison: xr.Dataset, tolerance: float | None = None, measure: str = "error"
) -> Advice:
    _check(comparison, tolerance, measure)
    choices = read_choices(comparison, measure)
    # Of the points that share a run, the first stands for all.
    runs: dict[tuple[str, ...], Choice] = {}
    for choice in choices:
        runs.setdefault(choice.members, choice)
    measured = (choice for choice in runs.values() if choice.is_measured)
    ranked = sorted(measured, key=lambda choice: (choice.cost, choice.judged_error))
    front = _front([choice for choice in ranked if choice.is_sound])
    origin = ""
    if tolerance is None:
        tolerance, origin = _sensible_tolerance(front)
    qualifying = [choice for choice in ranked if choice.meets(tolerance)]
    explanation = Explanation(comparison, choices, ranked, tolerance, measure)
    answer, *reasons = explanation.sentences()
    return Advice(
        [answer, *filter(None, [origin]), *reasons],
        [choice.where for choice in qualifying],
        [choice.where for choice in front],
        float(tolerance),
        measure,
    )


def _check(comparison: xr.Dataset, tolerance: object, measure: str) -> None:
    if tolerance is not None and not (
        isinstance(tolerance, Real) and 0 < float(tolerance) < math.inf
    ):
        raise InputError(f"tolerance: expected a number above 0, such as 1e-3, got {tolerance!r}")
    if measure not in (known := scalar_measures(comparison)):
        raise InputError(f"measure: the results have no {measure!r}; {suggestion(measure, known)}")


def _front(cheapest_first: list[Choice]) -> list[Choice]:
    front: list[Choice] = []
    for choice in cheapest_first:
        if not front or choice.judged_error < front[-1].judged_error:
            front.append(choice)
    return front


def _sensible_tolerance(front: list[Choice]) -> tuple[float, str]:
    if not front:
        return _USUAL_TOLERANCE, ""
    if (smallest := front[-1].judged_error) <= _USUAL_TOLERANCE:
        return _USUAL_TOLERANCE, f"No tolerance was given, so it is {_USUAL_TOLERANCE:g}."
    if _ABOVE_THE_SMALLEST * smallest > _LOOSEST_TOLERANCE:
        return _LOOSEST_TOLERANCE, f"No tolerance was given, so it is {_LOOSEST_TOLERANCE:g}."
    return float(f"{_ABOVE_THE_SMALLEST * smallest:.2g}"), (
        f"No tolerance was given and no member reaches {_USUAL_TOLERANCE:g}, so it lies a quarter "
        f"above the best that the sweep can be relied on for, {smallest:.3g}."
    )
