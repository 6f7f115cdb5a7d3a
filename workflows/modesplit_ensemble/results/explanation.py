"""The reasons for a recommendation, in plain words."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import xarray as xr

from modesplit_ensemble.notices import counted
from modesplit_ensemble.results.choices import Choice, excess_growth_rate
from modesplit_ensemble.results.wording import describe, listing, rough_duration, settings_along
from modesplit_ensemble.sweep import REPLICA

# Any other key changes the problem that is solved, not the way of solving it.
_METHOD_KEYS = ("time.", "grid.", "free_surface.", "advection.", "output.", "checkpoint.")
_METHOD_KEYS_ELSEWHERE = ("precision", "physics.pressure_gradient", "parameters.fixed_value_order")
_MOST_LISTED = 8
_DOMINATES = 2.0
_CLEARLY_MORE = 1.05
_UNDAMPED = 1 - 1e-6
# Growth is worth a word if it would double the amplitude within this many lengths of the run.
_LONG_RUN = 100
_AGAINST = {
    "exact solution": "the exact solution",
    "finer run": "a finer run",
    "time_error": "a small-step run on the same grid",
}


@dataclass(frozen=True)
class Explanation:
    """`choices` are all the points, and `ranked` the distinct measured runs, cheapest first."""

    comparison: xr.Dataset
    choices: list[Choice]
    ranked: list[Choice]
    tolerance: float
    measure: str

    def sentences(self) -> Iterator[str]:
        if not self.ranked:
            counts = Counter(choice.status for choice in self.choices)
            yield (
                f"No member can be recommended, since none ended with a value of {self.measure}: "
                f"{listing(f'{count} {status}' for status, count in counts.items())}."
            )
            return
        best = self._cheapest(self.ranked)
        chosen = best or min(self.ranked, key=lambda c: (not c.is_sound, c.judged_error))
        yield self._recommendation(chosen) if best else self._refusal(chosen)
        yield from self._dominance(chosen)
        if best:
            yield from self._alternatives(best)
        yield from self._stability(chosen)
        yield from self._checkerboard(chosen)
        yield from self._passed_over(best)
        yield from self._problems()
        yield from self._footing(chosen)

    def _cheapest(self, choices: list[Choice]) -> Choice | None:
        meeting = (choice for choice in choices if choice.meets(self.tolerance))
        return min(meeting, key=lambda choice: (choice.cost, choice.judged_error), default=None)

    def _name(self, choice: Choice, *dimensions: str) -> str:
        return describe(self.comparison, {n: choice.where[n] for n in dimensions or choice.where})

    def _recommendation(self, best: Choice) -> str:
        count = sum(choice.meets(self.tolerance) for choice in self.ranked)
        rank = f"the cheapest of {count} members" if count > 1 else "the one member"
        reference = self.comparison[self.measure].attrs.get("reference")
        against = f" against {_AGAINST[reference]}" if reference in _AGAINST else ""
        return (
            f"Use {self._name(best)}: it is {rank} within the tolerance of {self.tolerance:g}, "
            f"with {self.measure} {best.error:.3g}{against}."
        )

    def _refusal(self, nearest: Choice) -> str:
        return (
            f"No member meets the tolerance of {self.tolerance:g}. The nearest is "
            f"{self._name(nearest)}, which {self._shortfall(nearest)}."
        )

    def _shortfall(self, choice: Choice) -> str:
        """Why a choice does not qualify."""
        if not choice.is_measured:
            unmeasured = f"has no {self.measure}"
            return {"ok": unmeasured, "failed": "failed"}.get(choice.status, f"is {choice.status}")
        value = f"has {self.measure} {choice.error:.3g}"
        if choice.doubt and choice.error <= self.tolerance:
            return f"{value}, but only because the run is short: {choice.doubt}"
        if choice.doubt:
            return f"{value}, and {choice.doubt}"
        if choice.error <= self.tolerance:
            return f"{value}, but only because {_parts(choice)} partly cancel"
        if _cancels(choice):
            return f"{value}, even though {_parts(choice)} partly cancel"
        if choice["grid_error"] > self.tolerance:
            return f"{value}, with {choice['grid_error']:.3g} from the grid alone"
        return value

    def _dominance(self, choice: Choice) -> Iterator[str]:
        step, grid = choice["time_error"], choice["grid_error"]
        sizes = f"the grid alone gives {grid:.3g} and the step alone {step:.3g}"
        sizes += ", which partly cancel" * _cancels(choice)
        if "grid_error" not in self.comparison and "x" not in self.comparison.coords:
            yield "There is no grid, so all of the error is the step's."
        elif math.isnan(grid):
            yield (
                "Only the step's error is measured, which cannot tell one grid from another. "
                "Where there is no exact solution, reference.refine measures the grid's."
            )
        elif grid > _DOMINATES * step:
            yield f"The grid dominates its error: {sizes}. Only a finer grid would lower it much."
        elif step > _DOMINATES * grid:
            yield f"The step dominates its error: {sizes}. A finer grid would not lower it much."
        elif not math.isnan(step):
            yield f"Grid and step share its error: {sizes}. Lowering it takes refining both."

    def _alternatives(self, best: Choice) -> Iterator[str]:
        """What changing one setting at a time would do."""
        for dimension, own in best.where.items():
            line = [c for c in self.choices if {**c.where, dimension: own} == best.where]
            if self.comparison[dimension].dtype.kind in "fi":
                line.sort(key=lambda choice: choice.where[dimension])
                line = line[max(line.index(best) - 1, 0) : line.index(best) + 2]
            others = [choice for choice in line if choice.members != best.members]
            if others and self._is_method(dimension):
                verdicts = (
                    f"{self._name(choice, dimension)} {self._verdict(choice, best)}"
                    for choice in others[:_MOST_LISTED]
                )
                yield f"Why {self._name(best, dimension)}: {'; '.join(verdicts)}."

    def _verdict(self, choice: Choice, best: Choice) -> str:
        if not choice.meets(self.tolerance):
            return self._shortfall(choice)
        ratio = choice.cost / best.cost
        price = "the same cost" if ratio == 1 else f"{ratio:.3g} times the cost"
        return f"also qualifies, with {self.measure} {choice.error:.3g} at {price}"

    def _stability(self, choice: Choice) -> Iterator[str]:
        dt, limit = choice["dt_effective"], choice["max_stable_dt"]
        if dt <= limit < math.inf:
            cause = f", set by {choice.limiting_process}" if choice.limiting_process else ""
            yield (
                f"Its step is {dt / limit:.0%} of the predicted limit of "
                f"{rough_duration(limit)}{cause}."
            )
        rates = choice["predicted_growth_rate"], excess_growth_rate(choice.values)
        rate = max((rate for rate in rates if rate > 0), default=0.0)
        if rate * _LONG_RUN * dt * choice["steps"] > math.log(2) and not choice.doubt:
            yield (
                "Take care in much longer runs: it grows slowly, at a rate that doubles an "
                f"amplitude in {rough_duration(math.log(2) / rate)}."
            )
        elif choice["grows_at_any_dt"] > 0:
            yield "Take care in much longer runs: this scheme grows slowly at any step."
        if choice["computational_amplification"] >= _UNDAMPED:
            damped = [c for c in self.ranked if not c["computational_amplification"] >= _UNDAMPED]
            other = self._cheapest(damped)
            remedy = (
                f" For such runs use {self._name(other)}, which {self._verdict(other, choice)}."
                if other
                else ""
            )
            yield f"Nothing damps its computational mode, which a nonlinear run may feed.{remedy}"

    def _checkerboard(self, choice: Choice) -> Iterator[str]:
        point = self.comparison["status"].sel(choice.where)
        if "staggering" in point.coords and point["staggering"] == "A":
            noise = choice["grid_noise"]
            here = f"; here that scale holds {noise:.1g} of the variance" if noise >= 0 else ""
            yield (
                "The A grid cannot disperse a checkerboard, which coasts or rough forcing may "
                f"excite{here}."
            )

    def _passed_over(self, best: Choice | None) -> Iterator[str]:
        """The members that the error alone would have ranked higher."""
        cheaper = (c for c in self.ranked if best is None or c.cost < best.cost)
        seeming = [choice for choice in cheaper if choice.error <= self.tolerance]
        for group in ([c for c in seeming if c.doubt], [c for c in seeming if not c.doubt]):
            if group:
                more = f" So too for {counted(len(group) - 1, 'other')}." if group[1:] else ""
                yield f"Passed over: {self._name(group[0])} {self._shortfall(group[0])}.{more}"

    def _is_method(self, dimension: str) -> bool:
        arrays = list(settings_along(self.comparison, dimension))
        if any("rigid_lid" in array.to_numpy().tolist() for array in arrays):
            return False  # A lid changes the equations.
        keys = (array.attrs["long_name"] for array in arrays)
        return all(
            (key.startswith(_METHOD_KEYS) and key != "time.end") or key in _METHOD_KEYS_ELSEWHERE
            for key in keys
        )

    def _problems(self) -> Iterator[str]:
        """An answer for each problem, where the sweep poses more than one."""
        sizes = self.comparison.sizes
        posing = [n for n in self.choices[0].where if sizes[n] > 1 and not self._is_method(n)]
        if not posing:
            return
        problems: dict[tuple[object, ...], list[Choice]] = {}
        for choice in self.choices:
            problems.setdefault(tuple(choice.where[name] for name in posing), []).append(choice)
        yield f"Changing {listing(posing)} changes the problem itself, so each has its own answer."
        methods = [name for name in self.choices[0].where if name not in posing]
        for group in list(problems.values())[:_MOST_LISTED]:
            answer = "no member qualifies"
            if best := self._cheapest(group):
                use = f"use {self._name(best, *methods)}" if methods else "the run qualifies"
                answer = f"{use}, with {self.measure} {best.error:.3g}"
            yield f"For {self._name(group[0], *posing)}: {answer}."
        if len(problems) > _MOST_LISTED:
            yield f"For the other {len(problems) - _MOST_LISTED}, select one and ask again."

    def _footing(self, choice: Choice) -> Iterator[str]:
        if choice[f"{self.measure}_is_absolute"] > 0:
            yield f"Its reference is zero, so its {self.measure} is absolute, not relative."
        if REPLICA in self.comparison["status"].dims:
            count = counted(self.comparison.sizes[REPLICA], "replica")
            yield f"Each figure is the mean of {count}, all of which must be ok."
        if "cost" not in self.comparison:
            yield "These results have no counted cost, so the number of steps stands in for it."


def _cancels(choice: Choice) -> bool:
    return choice.judged_error > _CLEARLY_MORE * choice.error


def _parts(choice: Choice) -> str:
    grid = "" if math.isnan(choice["grid_error"]) else f" of {choice['grid_error']:.3g}"
    return f"the step's error of {choice['time_error']:.3g} and the grid's{grid}"
