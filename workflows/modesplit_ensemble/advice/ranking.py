"""The choices in order of cost, in one contest for each problem and staggering."""

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import xarray as xr

from modesplit_ensemble.advice.choices import Choice, read_choices
from modesplit_ensemble.results.labels.dimensions import problem_dimensions, step_dimension
from modesplit_ensemble.results.labels.scheme_names import SCHEME_VARIABLE


@dataclass(frozen=True)
class Contest:
    """The choices among which a user can pick. `ranked` are its distinct measured runs."""

    choices: list[Choice]
    ranked: list[Choice]

    @property
    def problem(self) -> tuple[Any, ...]:
        return self.choices[0].problem

    @property
    def staggering(self) -> str:
        return self.choices[0].staggering

    def winner(self, tolerance: float) -> Choice | None:
        return next((choice for choice in self.ranked if choice.meets(tolerance)), None)

    def winner_if_allowed(self, tolerance: float) -> Choice | None:
        """The winner, were every scheme allowed."""
        return next((c for c in self._allowable if c.judged_error <= tolerance), None)

    def winner_by_step(self, tolerance: float) -> Choice | None:
        """Where the grid alone is past the tolerance, the cheapest whose step is within it."""
        return next(
            (c for c in self._with_parts if c["time_error"] <= tolerance < c["grid_error"]), None
        )

    @cached_property
    def nearest(self) -> Choice | None:
        """The choice that needs the smallest tolerance, a sound one if there is any."""
        return min(self.ranked, key=lambda c: (not c.is_sound, c.judged_error), default=None)

    def thresholds(self) -> set[float]:
        """The tolerances at which any of the winners changes."""
        sound = [choice for choice in self.ranked if choice.is_sound]
        return {
            *(choice.judged_error for choice in [*front(sound), *front(self._allowable)]),
            *(choice[name] for choice in self._with_parts for name in ("time_error", "grid_error")),
        }

    @cached_property
    def _allowable(self) -> list[Choice]:
        return [choice for choice in self.ranked if not choice.warning]

    @cached_property
    def _with_parts(self) -> list[Choice]:
        return [
            choice
            for choice in self.ranked
            if choice.is_sound
            and choice.measure == "error"
            and math.isfinite(choice["time_error"] + choice["grid_error"])
        ]


class Ranking:
    """All that the advice rests on and that no tolerance changes."""

    def __init__(self, comparison: xr.Dataset, measure: str, allow: Collection[str] = ()) -> None:
        self.comparison, self.measure = comparison, measure
        self.choices = read_choices(comparison, measure, allow)
        self.ranked = _ranked(self.choices)
        self.posing = problem_dimensions(comparison)
        self.step_dimension = step_dimension(comparison)
        groups = grouped(self.choices, lambda choice: (choice.problem, choice.staggering))
        self.contests = [Contest(group, _ranked(group)) for group in groups]
        self._places = {tuple(choice.where.values()): choice for choice in self.choices}

    def along(self, choice: Choice, dimension: str) -> list[Choice]:
        """The choices that differ from this one in a single dimension, and itself."""
        values = self.comparison.variables[dimension].to_numpy().tolist()
        return [self._places[*{**choice.where, dimension: value}.values(),] for value in values]

    def baseline_of(self, contest: Contest) -> Choice | None:
        """The choice against which this contest's statistics are judged. It may lie in another."""
        label = contest.choices[0].texts.get("baseline")
        baselines = (c for c in (*contest.choices, *self.choices) if c["is_baseline"] > 0)
        return next((choice for choice in baselines if choice.texts["baseline"] == label), None)

    def next_longer(self, choice: Choice) -> Choice | None:
        """The same scheme at the next longer step that was run."""
        line = self.along(choice, self.step_dimension) if self.step_dimension else []
        longer = [
            other
            for other in line
            if other.status != "skipped"
            and other.members != choice.members
            and (other.problem, other.staggering) == (choice.problem, choice.staggering)
            and other.texts.get(SCHEME_VARIABLE) == choice.texts.get(SCHEME_VARIABLE)
            and other["dt_effective"] > choice["dt_effective"]
        ]
        return min(longer, key=lambda other: other["dt_effective"], default=None)


def front(cheapest_first: Iterable[Choice]) -> list[Choice]:
    """The choices that no cheaper one beats in error."""
    found: list[Choice] = []
    for choice in cheapest_first:
        if not found or choice.judged_error < found[-1].judged_error:
            found.append(choice)
    return found


def grouped(choices: Iterable[Choice], key: Callable[[Choice], Any]) -> list[list[Choice]]:
    groups: dict[Any, list[Choice]] = {}
    for choice in choices:
        groups.setdefault(key(choice), []).append(choice)
    return list(groups.values())


def _ranked(choices: list[Choice]) -> list[Choice]:
    """Of the points that share a run, the first stands for all."""
    runs = (group[0] for group in grouped(choices, lambda choice: choice.members))
    measured = (choice for choice in runs if choice.is_measured)
    return sorted(measured, key=lambda choice: (choice.cost, choice.judged_error))
