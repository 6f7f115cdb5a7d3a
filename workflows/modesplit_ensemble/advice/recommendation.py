"""Which member to use: the cheapest sound one that meets a tolerance, on each staggering."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import xarray as xr

from modesplit.errors import InputError, suggestion
from modesplit_ensemble.advice.answer import Answer
from modesplit_ensemble.advice.choices import (
    POINTWISE_MEASURES,
    SCHEME_FAULTS,
    Choice,
    judged_statistics,
)
from modesplit_ensemble.advice.display import as_html
from modesplit_ensemble.advice.explanation import Explanation
from modesplit_ensemble.advice.phrases import Phrases
from modesplit_ensemble.advice.ranking import Ranking, front
from modesplit_ensemble.results.points import scalar_measures
from modesplit_ensemble.results.verdicts.judgement import DEFAULT_TOLERANCE


@dataclass(frozen=True)
class Advice:
    """What to use, and why.

    A member is a dictionary from dimension to value, which `comparison.sel` takes.

    Attributes
    ----------
    sentences
        The answer, whose first sentence is the recommendation, and then the details.
    qualifying
        The sound members that meet the tolerance, cheapest first.
    front
        The sound members that no cheaper one beats in the measure, cheapest first.
    tolerance, measure
        Those that were applied.
    answer
        Three or four sentences: what to use, what was run, what limits the step, and what the
        result does not cover.
    recommended
        The cheapest qualifying member for each staggering and each problem that has one.
    """

    sentences: list[str]
    qualifying: list[dict[str, Any]]
    front: list[dict[str, Any]]
    tolerance: float
    measure: str
    answer: list[str] = field(default_factory=list)
    recommended: list[dict[str, Any]] = field(default_factory=list)
    choices: list[Choice] = field(default_factory=list, repr=False, compare=False)

    @property
    def best(self) -> dict[str, Any] | None:
        """The cheapest of the recommended members, or None if none qualifies."""
        return self.qualifying[0] if self.qualifying else None

    @property
    def details(self) -> list[str]:
        """The sentences that follow the answer."""
        return self.sentences[len(self.answer) :]

    def __str__(self) -> str:
        return "\n".join(self.sentences)

    def __repr__(self) -> str:
        """The answer alone; `print` adds the details."""
        return "\n".join(self.answer or self.sentences)

    def _repr_html_(self) -> str:
        return as_html(self.answer, self.details)


def recommend(
    comparison: xr.Dataset,
    tolerance: float | None = None,
    measure: str | None = None,
    allow: str | Collection[str] = (),
) -> Advice:
    notes = []
    if tolerance is None:
        tolerance = DEFAULT_TOLERANCE
        notes.append(f"No tolerance was given, so it is {tolerance:g}, as for every experiment.")
    elif not (isinstance(tolerance, Real) and 0 < float(tolerance) < math.inf):
        raise InputError(f"tolerance: expected a number above 0, such as 1e-3, got {tolerance!r}")
    ranking = ranking_of(comparison, measure, allow)
    if measure not in (None, ranking.measure):
        notes.append(
            f"No member has a meaningful {measure}, so they are judged by {ranking.measure}."
        )
    phrases = Phrases(ranking)
    answer = Answer(phrases, tolerance, f"{tolerance:g}")
    leading = answer.sentences()
    winners = (contest.winner(tolerance) for contest in ranking.contests)
    return Advice(
        sentences=[*leading, *Explanation(phrases, answer).sentences(), *notes],
        qualifying=[choice.where for choice in ranking.ranked if choice.meets(tolerance)],
        front=[choice.where for choice in front(c for c in ranking.ranked if c.is_sound)],
        tolerance=float(tolerance),
        measure=ranking.measure,
        answer=leading,
        recommended=[choice.where for choice in winners if choice],
        choices=ranking.choices,
    )


def ranking_of(
    comparison: xr.Dataset, measure: str | None = None, allow: str | Collection[str] = ()
) -> Ranking:
    """By the measure, or by the chief statistic if that is a pointwise error which none has."""
    measure = "error" if measure is None else measure
    if measure not in (known := scalar_measures(comparison)):
        raise InputError(f"measure: the results have no {measure!r}; {suggestion(measure, known)}")
    allow = [allow] if isinstance(allow, str) else list(allow)
    if unknown := [fault for fault in allow if fault not in SCHEME_FAULTS]:
        raise InputError(f"allow: expected {' or '.join(SCHEME_FAULTS)}, got {unknown[0]!r}")
    ranking = Ranking(comparison, measure, allow)
    statistics = judged_statistics(comparison)
    if measure in POINTWISE_MEASURES and statistics and not ranking.ranked:
        return Ranking(comparison, statistics[0], allow)
    return ranking
