"""The steps of a sweep that are past their predicted limits, before any member has run."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from modesplit_ensemble.results.limits import scheme_label, short_state, step_text, sweep_unit
from modesplit_ensemble.sweep.ensemble import Ensemble
from modesplit_ensemble.sweep.expansion import Index
from modesplit_ensemble.sweep.notices import counted, listing
from modesplit_ensemble.sweep.studies import Findings

# A flow of its own may bring a nonlinear run's limit down to this share of the predicted one.
NEAR_SHARE = 0.8
_BLOWS_UP, _GROWS, _NEAR = _RISKS = (
    "past the blow-up",
    "past the start of slow growth",
    f"within {1 - NEAR_SHARE:.0%} of the blow-up",
)


class RiskySteps:
    """Sets each member's step beside its limits. An adaptive member has no one step to judge."""

    def __init__(self, ensemble: Ensemble, findings: Mapping[Index, Findings]) -> None:
        self._unit = sweep_unit(ensemble.sweep)
        self._by_member: dict[str, str] = {}
        self._by_scheme: dict[str, dict[str, set[float]]] = defaultdict(lambda: defaultdict(set))
        self._states: dict[str, None] = {}
        for index, point in ensemble.points.items():
            member, found = point.member, findings.get(index, {})
            if not member or member.settings.time.courant or "max_stable_dt" not in found:
                continue
            dt = member.plan.dt_effective
            self._by_member[member.id] = risk = _risk(found, dt)
            self._states[short_state(found)] = None
            self._by_scheme[scheme_label(ensemble.sweep, index)][risk].add(dt)
        members = {point.member.id for point in ensemble.points.values() if point.member}
        self._unjudged = len(members) - len(self._by_member)

    def of_member(self, member_id: str) -> str:
        """A sentence, which is empty unless the member's step is risky."""
        risk = self._by_member.get(member_id)
        return f"Its step is {risk} that is {self._predicted}." if risk else ""

    def verdict(self) -> str:
        """One or two sentences on all the members."""
        if not self._by_member:
            return "No member's step was checked against a predicted limit."
        counts = Counter(self._by_member.values())
        risks = [f"{counts[risk]} {_be(counts[risk])} {risk}" for risk in _RISKS if counts[risk]]
        found = listing(risks) if risks else "none is past its limit"
        rest = f" The other {self._unjudged} {_be(self._unjudged)} not checked."
        judged = counted(len(self._by_member), "member")
        return f"Of {judged}, {found}, as {self._predicted}." + rest * bool(self._unjudged)

    def lines(self) -> Iterator[str]:
        """A heading, and a line for each scheme that has a risky step."""
        if any(self._by_member.values()):
            yield f"Steps past or near a limit that is {self._predicted}:"
        for label, risks in self._by_scheme.items():
            if clauses := [self._clause(risk, risks[risk]) for risk in _RISKS if risk in risks]:
                yield "  " + ": ".join(filter(None, [label, "; ".join(clauses)]))

    @property
    def _predicted(self) -> str:
        return f"predicted about {' or '.join(self._states)}"

    def _clause(self, risk: str, steps: set[float]) -> str:
        texts = dict.fromkeys(step_text(dt, self._unit) for dt in sorted(steps))
        return f"{listing(texts)} {_be(len(texts))} {risk}"


def _risk(found: Findings, dt: float) -> str:
    blow_up = found.get("blow_up_dt", math.inf)
    if dt > blow_up:
        return _BLOWS_UP
    if dt > found["max_stable_dt"]:
        return _GROWS
    return _NEAR if dt > NEAR_SHARE * blow_up and not found.get("linear_equations") else ""


def _be(count: int) -> str:
    return "is" if count == 1 else "are"
