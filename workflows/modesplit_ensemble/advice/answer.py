"""The answer in three or four sentences: what to use, what was run, and the limits of both.

It depends on the tolerance only through the winners of each contest and through
`rounded_tolerance`, so that the report can hold it for every tolerance.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from modesplit_ensemble.advice.choices import Choice
from modesplit_ensemble.advice.phrases import Phrases
from modesplit_ensemble.advice.ranking import Contest
from modesplit_ensemble.advice.set_up import run_length, set_up_sentence
from modesplit_ensemble.advice.step_limits import barriers
from modesplit_ensemble.results.labels.wording import joined, percent, sentence, signed_percent
from modesplit_ensemble.sweep.notices import counted, listing

MOST_CONTESTS = 4
ROUND_TOLERANCES = tuple(
    float(f"{digits}e{power}") for power in range(-4, 1) for digits in (1, 1.5, 2, 3, 5, 7)
)
_AGAINST = {
    "exact solution": "the exact solution",
    "finer run": "a finer run",
    "time_error": "a small-step run",
}


def rounded_tolerance(tolerance: float) -> float:
    """The round tolerance at or below this one, for which a number of replicas is quoted."""
    return max((each for each in ROUND_TOLERANCES if each <= tolerance), default=0.0)


@dataclass(frozen=True)
class Answer:
    """`shown` is the tolerance as the sentences write it."""

    phrases: Phrases
    tolerance: float
    shown: str

    def sentences(self) -> list[str]:
        found = [self._what_to_use(), set_up_sentence(self.phrases)]
        if chosen := [(each, own) for each in self._contests if (own := self.chosen(each))]:
            by_place = {self.phrases.place(contest): choice for contest, choice in chosen}
            limits = [*self._rivals(chosen), *barriers(self.phrases, by_place)]
            found += [sentence("; ".join(limits)), self._scope(chosen)]
        return found

    def chosen(self, contest: Contest) -> Choice | None:
        """The choice that the answer speaks of, whether or not it qualifies."""
        return (
            contest.winner(self.tolerance)
            or contest.winner_if_allowed(self.tolerance)
            or contest.winner_by_step(self.tolerance)
            or contest.nearest
        )

    def advice_for(self, contest: Contest, is_miss_known: bool = False) -> str:
        """What to do in one contest, as a clause. The reader may know that nothing qualifies."""
        phrases, place = self.phrases, self.phrases.place(contest)
        lead = f"{place}, " if place else ""
        if best := contest.winner(self.tolerance):
            return f"{lead}use {phrases.spelled_out(best)}, which {self._merit(best, contest)}"
        if not is_miss_known:
            size = f" of {self.shown}" * self._is_alone
            lead += f"no member meets the tolerance{size}; "
        return lead + self._next_best(contest)

    def _next_best(self, contest: Contest) -> str:
        phrases = self.phrases
        if best := contest.winner_if_allowed(self.tolerance):
            options = " ".join(f"--allow {fault}" for fault in best.faults)
            return (
                f"{phrases.spelled_out(best)} {phrases.shortfall(best)} (to accept that, give "
                f"{options})"
            )
        if best := contest.winner_by_step(self.tolerance):
            return (
                f"the grid alone gives an error of {best['grid_error']:.3g}, and the cheapest "
                f"member whose step keeps to the tolerance is {phrases.spelled_out(best)}, with "
                f"time_error {best['time_error']:.3g}"
            )
        if nearest := contest.nearest:
            name = phrases.spelled_out(nearest)
            return f"the nearest is {name}, which {phrases.shortfall(nearest)}"
        return f"none ended with a value of {phrases.measure}"

    @property
    def _contests(self) -> list[Contest]:
        return self.phrases.ranking.contests[:MOST_CONTESTS]

    @property
    def _is_alone(self) -> bool:
        return len(self.phrases.ranking.contests) == 1

    def _what_to_use(self) -> str:
        ranking = self.phrases.ranking
        if not ranking.ranked:
            return self._nothing_measured()
        if shared := self._shared_advice():
            return f"Use {shared}: it is the cheapest sound choice {self._criterion()}."
        if self._is_alone:
            return sentence(self.advice_for(ranking.contests[0]))
        is_met = any(contest.winner(self.tolerance) for contest in ranking.contests)
        clauses = [self.advice_for(each, is_miss_known=not is_met) for each in self._contests]
        if (others := len(ranking.contests) - MOST_CONTESTS) > 0:
            clauses.append(f"the details give {counted(others, 'more answer')}")
        lead = f"No member meets the tolerance of {self.shown}"
        if is_met:
            lead = f"Here is the cheapest sound choice {self._criterion()}"
        return f"{lead}: {'; '.join(clauses)}."

    def _shared_advice(self) -> str:
        """The one choice that wins every contest, with its figures, if there is such a one."""
        phrases, contests = self.phrases, self.phrases.ranking.contests
        winners = [own for each in self._contests if (own := each.winner(self.tolerance))]
        if len(winners) < len(contests) or len({*map(phrases.spelled_out, winners)}) > 1:
            return ""
        first, *others = (
            joined(self._merit(best, contest), phrases.place(contest))
            for best, contest in zip(winners, contests, strict=True)
        )
        merits = [first, *(each.removeprefix(f"has {phrases.measure} ") for each in others)]
        return f"{phrases.spelled_out(winners[0])}, which {listing(merits)}"

    def _criterion(self) -> str:
        phrases, some = self.phrases, self.phrases.ranking.ranked[0]
        if some.verdict:
            return f"whose {phrases.measure} is the baseline's within a tolerance of {self.shown}"
        reference = phrases.comparison[phrases.measure].attrs.get("reference")
        against = f" against {_AGAINST[reference]}" if reference in _AGAINST else ""
        return f"whose {phrases.measure}{against} is within a tolerance of {self.shown}"

    def _merit(self, best: Choice, contest: Contest) -> str:
        if not best.verdict:
            return f"has {self.phrases.figure(best)}"
        if best["is_baseline"] > 0:
            return "is the baseline"
        words = f"shows {self.phrases.figure(best)}"
        if baseline := self.phrases.ranking.baseline_of(contest):
            name = self.phrases.spelled_out(baseline)
            return f"{words} from {name}, and {self.phrases.price(best, baseline)}"
        return words

    def _nothing_measured(self) -> str:
        phrases, choices = self.phrases, self.phrases.ranking.choices
        if any(choice.has_parted and choice.status == "ok" for choice in choices):
            return (
                "No member can be recommended yet: the flow is chaotic and the runs have parted, "
                "so no pointwise error can rank them; add a statistics section to the experiment "
                "to compare their statistics."
            )
        counts = Counter(choice.status for choice in choices)
        return (
            f"No member can be recommended, since none ended with a value of {phrases.measure}: "
            f"{listing(f'{count} {status}' for status, count in counts.items())}."
        )

    def _scope(self, chosen: list[tuple[Contest, Choice]]) -> str:
        outside = listing(self._outside([choice for _, choice in chosen]), "or")
        cautions = [*self._surface(chosen), *self._other_statistics(chosen)]
        return sentence("; ".join([f"the result does not cover {outside}", *cautions]))

    def _outside(self, chosen: list[Choice]) -> Iterator[str]:
        phrases = self.phrases
        if phrases.fixed.get("physics.linear"):
            yield "nonlinear flows"
        has_grid = "grid_error" in phrases.comparison or "x" in phrases.comparison.coords
        if chosen[0].verdict:
            is_chaotic = chosen[0]["decorrelated"] > 0
            yield "pointwise errors" + " (the runs are chaotic and have parted)" * is_chaotic
        elif has_grid and phrases.measure == "error" and math.isnan(chosen[0]["grid_error"]):
            yield "the grid's own error"
        elif phrases.measure != "error":
            yield f"measures other than {phrases.measure}"
        if has_grid:
            yield "other resolutions"
        length = run_length(phrases)
        yield f"runs much longer than {length}" if length else "much longer runs"

    def _surface(self, chosen: list[tuple[Contest, Choice]]) -> Iterator[str]:
        """The surface is left out of `error` wherever a sheared flow moves."""
        sizes = [
            joined(f"{choice['barotropic_error']:.2g}", self.phrases.place(each))
            for each, choice in chosen
            if math.isfinite(choice["barotropic_error"])
            and choice["barotropic_error"] != choice["error"]
            and not choice["decorrelated"] > 0
        ]
        if sizes and self.phrases.measure in ("error", "time_error"):
            yield (
                "the surface and the depth-mean flow are judged apart, and their error "
                f"(barotropic_error) is {listing(sizes)}"
            )

    def _rivals(self, chosen: list[tuple[Contest, Choice]]) -> Iterator[str]:
        """The verdict on the cheapest scheme that lost, if it is cheaper or the baseline won."""
        phrases, within = self.phrases, rounded_tolerance(self.tolerance)
        for contest, choice in chosen:
            others = (c for c in contest.ranked if c.is_sound and c is not choice)
            rival = next((c for c in others if not c["is_baseline"] > 0), None)
            if not (rival and rival.verdict and within):
                continue
            if rival.cost < choice.cost or choice["is_baseline"] > 0:
                yield joined(
                    phrases.place(contest),
                    f"{phrases.spelled_out(rival)} {phrases.price(rival, choice)} and shows "
                    f"{phrases.figure(rival)}, so its verdict at {percent(within)} is "
                    f'"{rival.verdict.words(within)}"',
                )

    def _other_statistics(self, chosen: list[tuple[Contest, Choice]]) -> Iterator[str]:
        """Those that differ from the baseline's, although the measure does not."""
        within = rounded_tolerance(self.tolerance)
        for contest, choice in chosen:
            differing = [
                f"{name} ({signed_percent(verdict.change)})"
                for name, verdict in choice.verdicts.items()
                if choice.verdict and name != choice.measure and verdict.kind(within) == "differs"
            ]
            if differing:
                words = f"this choice differs from the baseline in {listing(differing)}"
                yield joined(self.phrases.place(contest), words)
