"""The details behind the answer, in plain words."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from modesplit_ensemble.advice.answer import MOST_CONTESTS, Answer
from modesplit_ensemble.advice.choices import SCHEME_FAULTS, Choice
from modesplit_ensemble.advice.grid_contrast import grid_contrast
from modesplit_ensemble.advice.phrases import Phrases, cancels
from modesplit_ensemble.advice.ranking import Contest, grouped
from modesplit_ensemble.results.labels.scheme_names import SCHEME_VARIABLE
from modesplit_ensemble.results.labels.wording import joined, rough_duration, sentence
from modesplit_ensemble.results.limits import limit_sentence
from modesplit_ensemble.results.named_schemes import PASTED_SETTINGS
from modesplit_ensemble.sweep.axes import REPLICA
from modesplit_ensemble.sweep.notices import counted, listing

_MOST_LISTED = 8
_DOMINATES = 2.0
_USUAL_LAYERS = 50
# Growth is worth a word if it would double the amplitude within this many lengths of the run.
_LONG_RUN = 100


@dataclass(frozen=True)
class Explanation:
    phrases: Phrases
    answer: Answer

    def sentences(self) -> Iterator[str]:
        ranking = self.phrases.ranking
        yield from self._settings_to_paste()
        yield from self._further_answers()
        yield from grid_contrast(self.phrases)
        yield from self._scheme_faults()
        first_problem = [c for c in ranking.contests if c.problem == ranking.contests[0].problem]
        for contest in first_problem:
            if choice := self.answer.chosen(contest):
                place = self.phrases.place(contest)
                for clause in self._about(choice, contest):
                    yield sentence(f"{place}, {clause}" if place else clause)
        yield from self._passed_over()
        yield from self._footing()

    def _settings_to_paste(self) -> Iterator[str]:
        for contest in self.phrases.ranking.contests[:MOST_CONTESTS]:
            best = contest.winner(self.answer.tolerance)
            if best and (text := best.texts.get(PASTED_SETTINGS)):
                choice = joined("this choice", self.phrases.place(contest))
                yield f"To run {choice}, put these settings in your experiment: {text}"

    def _about(self, choice: Choice, contest: Contest) -> Iterator[str]:
        if self.phrases.measure == "error":
            yield from self._dominance(choice)
        if choice.verdict:
            yield from self._verdicts(contest)
        elif choice.meets(self.answer.tolerance):
            yield from self._alternatives(choice, contest)
        yield from self._slow_growth(choice)
        if math.isfinite(choice["searched_max_stable_dt"]) or self.phrases.far_from_rest:
            found = {**choice.values, **choice.texts}
            if words := limit_sentence(found, self.phrases.far_from_rest, self.phrases.unit):
                yield words[0].lower() + words[1:].removesuffix(".")

    def _further_answers(self) -> Iterator[str]:
        ranking = self.phrases.ranking
        if ranking.posing and ranking.ranked:
            yield (
                f"Changing {listing(ranking.posing)} changes the problem itself, so each value has "
                "its own answer."
            )
            further = ranking.contests[MOST_CONTESTS:]
            yield from (sentence(self.answer.advice_for(each)) for each in further[:_MOST_LISTED])
            if others := len(further[_MOST_LISTED:]):
                yield f"For the other {others}, select one from the comparison and ask again."

    def _scheme_faults(self) -> Iterator[str]:
        faulty = (choice for choice in self.phrases.ranking.ranked if choice.faults)
        for group in grouped(faulty, lambda choice: choice.faults):
            names = dict.fromkeys(choice.texts.get(SCHEME_VARIABLE, "") for choice in group)
            schemes = listing(list(names)[:_MOST_LISTED])
            faults = group[0].faults
            yield (
                f"The advice passes over {counted(len(group), 'member')}"
                f"{f' with {schemes}' if schemes else ' for the scheme'}, because "
                f"{' and '.join(SCHEME_FAULTS[fault] for fault in faults)}. To consider them, give "
                f"modesplit recommend {' '.join(f'--allow {fault}' for fault in faults)}."
            )

    def _dominance(self, choice: Choice) -> Iterator[str]:
        comparison, step, grid = self.phrases.comparison, choice["time_error"], choice["grid_error"]
        sizes = f"the grid alone gives {grid:.3g} and the step alone {step:.3g}"
        sizes += ", which partly cancel" * cancels(choice)
        if "grid_error" not in comparison and "x" not in comparison.coords:
            yield "there is no grid, so all of the error is the step's"
        elif math.isnan(grid):
            yield (
                "only the step's error is measured, which cannot tell one grid from another. "
                "Where there is no exact solution, reference.refine measures the grid's"
            )
        elif grid > _DOMINATES * step:
            yield f"the grid dominates the error: {sizes}. Only a finer grid would lower it much"
        elif step > _DOMINATES * grid:
            yield f"the step dominates the error: {sizes}. A finer grid would not lower it much"
        elif not math.isnan(step):
            yield f"grid and step share the error: {sizes}. Lowering it takes refining both"

    def _alternatives(self, best: Choice, contest: Contest) -> Iterator[str]:
        """What changing one setting at a time would do."""
        phrases = self.phrases
        for dimension in best.where:
            line = phrases.ranking.along(best, dimension)
            if phrases.comparison[dimension].dtype.kind in "fi":
                line.sort(key=lambda choice: choice.where[dimension])
                line = line[max(line.index(best) - 1, 0) : line.index(best) + 2]
            outcomes = [
                f"{phrases.name(choice, dimension)} {self._outcome(choice, best)}"
                for choice in line
                if choice.members != best.members and choice in contest.choices
            ]
            if outcomes:
                own = phrases.name(best, dimension)
                yield f"in place of {own}, {'; '.join(outcomes[:_MOST_LISTED])}"

    def _outcome(self, choice: Choice, best: Choice) -> str:
        if not choice.meets(self.answer.tolerance):
            return self.phrases.shortfall(choice)
        figure = self.phrases.figure(choice)
        return f"also qualifies, with {figure}, and {self.phrases.price(choice, best)}"

    def _verdicts(self, contest: Contest) -> Iterator[str]:
        phrases, tolerance = self.phrases, self.answer.tolerance
        baseline = phrases.ranking.baseline_of(contest)
        others = [choice for choice in contest.ranked if not choice["is_baseline"] > 0]
        for choice in others[:_MOST_LISTED]:
            verdicts = [
                f"{name}, {verdict.words(tolerance)}"
                for name, verdict in choice.verdicts.items()
                if verdict.is_judged
            ]
            price = f" {phrases.price(choice, baseline)} and" if baseline else ""
            yield (
                f"against the baseline, {phrases.spelled_out(choice)}{price} shows "
                f"{phrases.figure(choice)}. Its verdicts are: {'; '.join(verdicts[:_MOST_LISTED])}"
            )
        if baseline and others:
            yield from self._with_more_layers(others[0], baseline)
        if failures := [choice for choice in contest.choices if choice.status == "unstable"]:
            yield f"{listing(map(phrases.spelled_out, failures[:_MOST_LISTED]))} blew up"

    def _with_more_layers(self, choice: Choice, baseline: Choice) -> Iterator[str]:
        """A long step saves work in the layers, of which an experiment often has few."""
        phrases, layers = self.phrases, self.phrases.fixed.get("grid.nz", math.inf)
        is_hydrostatic = phrases.fixed.get("physics.hydrostatic")
        if is_hydrostatic and layers < _USUAL_LAYERS and math.isfinite(choice["cost_layers"]):
            price = phrases.price(choice, baseline, more=_USUAL_LAYERS / layers - 1)
            yield (
                f"in a model with {_USUAL_LAYERS} layers and not {layers}, at the same steps, "
                f"{phrases.spelled_out(choice)} {price} by the same count"
            )

    def _slow_growth(self, choice: Choice) -> Iterator[str]:
        physical = max(0.0, choice["reference_growth_rate"])
        is_known = math.isfinite(choice["reference_growth_rate"]) and not choice["decorrelated"] > 0
        is_known = is_known and not math.isfinite(choice["tide_error"])  # A tide's energy swings.
        rates = choice["predicted_growth_rate"], (choice["growth_rate"] - physical) * is_known
        rate = max((rate for rate in rates if rate > 0), default=0.0)
        length = choice["dt_effective"] * choice["steps"]
        if rate * _LONG_RUN * length > math.log(2) and not choice.warning:
            yield (
                "take care in much longer runs: this choice grows slowly, at a rate that doubles "
                f"an amplitude in {rough_duration(math.log(2) / rate)}"
            )

    def _passed_over(self) -> Iterator[str]:
        """The members that the measure alone would have put ahead of a winner."""
        tolerance, seeming = self.answer.tolerance, []
        for contest in self.phrases.ranking.contests:
            best = contest.winner(tolerance)
            seeming += [
                choice
                for choice in contest.ranked
                if choice.error <= tolerance and (best is None or choice.cost < best.cost)
            ]
        warned = [choice for choice in seeming if choice.warning]
        cancelling = [choice for choice in seeming if choice.is_sound and cancels(choice)]
        for first, *others in filter(None, (warned, cancelling)):
            yield (
                f"The member with {self.phrases.name(first)} is passed over: it "
                f"{self.phrases.shortfall(first)}."
                + f" The same kind of doubt rules out {counted(len(others), 'more member')}."
                * bool(others)
            )

    def _footing(self) -> Iterator[str]:
        comparison, ranking = self.phrases.comparison, self.phrases.ranking
        measure = self.phrases.measure
        attributes = comparison[measure].attrs
        if failure := attributes.get("warning"):
            yield str(failure)
        if attributes.get("origin") == "user" and not ranking.choices[0].verdict:
            yield (
                f"The measure {measure} is taken by its size, as an error is. To judge it by its "
                "change from one of the schemes, set statistics.baseline."
            )
        notes = (choice.texts.get("baseline_note") for choice in ranking.choices if choice.verdict)
        yield from (sentence(note.removesuffix(".")) for note in dict.fromkeys(filter(None, notes)))
        if any(choice[f"{measure}_is_absolute"] > 0 for choice in ranking.ranked):
            yield f"Where the reference is zero, {measure} is absolute and not relative."
        if ranking.ranked and (parted := sum(choice.has_parted for choice in ranking.choices)):
            yield (
                f"The flow is chaotic in {counted(parted, 'member')}, which no pointwise error "
                "can rank. Compare those by their statistics."
            )
        if (replicas := comparison["status"].sizes.get(REPLICA, 1)) > 1:
            yield f"Each figure is the mean of {replicas} replicas, all of which must be ok."
        if "cost" not in comparison:
            yield "These results have no counted cost, so the number of steps stands in for it."
