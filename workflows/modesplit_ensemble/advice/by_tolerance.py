"""The recommendation at every tolerance, so that the report's page only has to look it up."""

import math
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from modesplit_ensemble.advice.answer import ROUND_TOLERANCES, Answer
from modesplit_ensemble.advice.choices import POINTWISE_MEASURES, judged_statistics
from modesplit_ensemble.advice.phrases import Phrases
from modesplit_ensemble.advice.recommendation import ranking_of
from modesplit_ensemble.results.points import scalar_measures

# Stands in a rung's sentences for the tolerance, which is to be written as %g writes it.
TOLERANCE = "\N{OBJECT REPLACEMENT CHARACTER}"
_BUILT_IN = ("error", "time_error", "barotropic_error", "wave_error", "energy_drift")


class Rung(NamedTuple):
    """What `recommend` gives from the tolerance `least` up to, but not at, the next rung's."""

    least: float
    recommended: list[dict[str, Any]]
    best: dict[str, Any] | None
    answer: list[str]


def offered_measures(comparison: xr.Dataset) -> list[str]:
    """The measures that are worth choosing between, led by the one that the advice uses."""
    scalars = scalar_measures(comparison)
    own = [name for name in scalars if comparison[name].attrs.get("origin") == "user"]
    meaningful = comparison["status"] == "ok"
    parted = comparison.get("decorrelated", xr.zeros_like(meaningful)).astype(bool)
    found = [
        name
        for name in (*_BUILT_IN, *judged_statistics(comparison), *own)
        if name in scalars
        and (
            np.isfinite(comparison[name]) & meaningful & ~(parted & (name in POINTWISE_MEASURES))
        ).any()
    ]
    return list(dict.fromkeys([ranking_of(comparison).measure, *found]))


def ladder(comparison: xr.Dataset, measure: str, allow: Collection[str] = ()) -> list[Rung]:
    """The rungs in order of tolerance. The first holds from zero."""
    ranking = ranking_of(comparison, measure, allow)
    phrases = Phrases(ranking)
    thresholds = {0.0}.union(*(contest.thresholds() for contest in ranking.contests))
    if ranking.measure in judged_statistics(comparison):
        thresholds.update(ROUND_TOLERANCES)
    rungs: list[Rung] = []
    for least in sorted(filter(math.isfinite, thresholds)):
        winners = [own for contest in ranking.contests if (own := contest.winner(least))]
        best = next((choice.where for choice in ranking.ranked if choice.meets(least)), None)
        answer = Answer(phrases, least, TOLERANCE).sentences()
        rung = Rung(least, [choice.where for choice in winners], best, answer)
        if not rungs or rung[1:] != rungs[-1][1:]:
            rungs.append(rung)
    return rungs
