"""How the advice speaks of one choice: its name, its figure, and why it falls short."""

import math
from functools import cached_property

from modesplit_ensemble.advice.choices import Choice
from modesplit_ensemble.advice.ranking import Contest, Ranking
from modesplit_ensemble.results.flow_strength import far_from_rest
from modesplit_ensemble.results.labels.fixed_settings import read_fixed_settings
from modesplit_ensemble.results.labels.scheme_names import SCHEME_VARIABLE, described_keys
from modesplit_ensemble.results.labels.units import step_unit
from modesplit_ensemble.results.labels.wording import Labels, joined, percent, signed_percent
from modesplit_ensemble.results.limits import step_text
from modesplit_ensemble.sweep.roles import STAGGERING_KEY

_CLEARLY_MORE = 1.05


class Phrases:
    """None of them depends on the tolerance."""

    def __init__(self, ranking: Ranking) -> None:
        self.ranking, self.comparison = ranking, ranking.comparison
        self.measure = ranking.measure
        self.fixed = read_fixed_settings(self.comparison)
        self.unit = step_unit(self.comparison)
        self.staggerings = list(dict.fromkeys(each.staggering for each in ranking.contests))
        self._labels = Labels(self.comparison)

    @cached_property
    def far_from_rest(self) -> bool:
        return far_from_rest(self.comparison)

    def step(self, seconds: float) -> str:
        return step_text(seconds, self.unit)

    def name(self, choice: Choice, *dimensions: str) -> str:
        """The swept settings as they are typed, such as "dt = 10 min, filter = ra"."""
        where = {name: choice.where[name] for name in dimensions or choice.where}
        return self._labels.of(where) or "the one run"

    def spelled_out(self, choice: Choice) -> str:
        """What a user would set within one contest, with the scheme's full name if it is known."""
        where = {n: value for n, value in choice.where.items() if n not in self.ranking.posing}
        apart = {STAGGERING_KEY} if len(self.staggerings) > 1 else set()
        if not (scheme := choice.texts.get(SCHEME_VARIABLE)):
            return self._labels.of(where, apart) or "the one run"
        settings = self._labels.of(where, apart | described_keys(scheme))
        if self.ranking.step_dimension is None and math.isfinite(choice["dt_effective"]):
            step = f"dt = {self.step(choice['dt_effective'])}"
            settings = f"{step}, {settings}" if settings else step
        return f"{scheme} at {settings}" if settings else scheme

    def place(self, contest: Contest) -> str:
        """Such as "on the C grid"; empty where there is only one contest."""
        problem = self._labels.of(dict(zip(self.ranking.posing, contest.problem, strict=True)))
        grid = f"on the {contest.staggering} grid" * (len(self.staggerings) > 1)
        return joined(f"for {problem}" * bool(problem), grid)

    def figure(self, choice: Choice) -> str:
        """Such as "error 0.03"."""
        if not (verdict := choice.verdict):
            return f"{self.measure} {choice.error:.3g}"
        if choice["is_baseline"] > 0:
            return f"the baseline's {self.measure}"
        change = f"a change of {signed_percent(verdict.change)} in {self.measure}"
        if not math.isfinite(verdict.bound):
            return f"{change}, with too few samples for a confidence interval"
        interval = f"{signed_percent(verdict.low)} to {signed_percent(verdict.high)}"
        return f"{change} (95% confidence interval {interval})"

    def shortfall(self, choice: Choice) -> str:
        """Why a choice may not qualify, in words that can follow its name."""
        if choice.status != "ok":
            outcomes = {"unstable": "blew up", "failed": "failed"}
            return outcomes.get(choice.status, f"was {choice.status}")
        if choice.has_parted:
            return "has parted from its reference, so its error means nothing"
        if not choice.is_measured:
            return f"has no {self.measure}"
        value = f"has {self.figure(choice)}"
        if choice.objection:
            return f"{value}, but {choice.objection}"
        if cancels(choice):
            return f"{value}, but only because {_parts(choice)} partly cancel"
        return value

    def price(self, choice: Choice, other: Choice, more: float = 0.0) -> str:
        """One choice's cost beside another's, with the layers' part raised by the share `more`."""
        ours, theirs = (
            own.cost + own["cost_layers"] * more if more else own.cost for own in (choice, other)
        )
        ratio = ours / theirs if theirs else math.nan
        if ratio == 1 or math.isnan(ratio):
            return "costs the same"
        if ratio > 2:
            return f"costs {ratio:.3g} times as much"
        return f"costs {percent(abs(ratio - 1))} {'more' if ratio > 1 else 'less'}"


def cancels(choice: Choice) -> bool:
    """Whether the step's and the grid's errors are larger than their sum."""
    return not choice.verdict and choice.judged_error > _CLEARLY_MORE * choice.error


def _parts(choice: Choice) -> str:
    grid = "" if math.isnan(choice["grid_error"]) else f" of {choice['grid_error']:.3g}"
    return f"the step's error of {choice['time_error']:.3g} and the grid's{grid}"
