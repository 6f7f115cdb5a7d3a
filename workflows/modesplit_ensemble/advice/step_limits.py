"""What limits the step: what the next longer step did, and what is predicted."""

import math
from collections.abc import Iterator, Mapping

from modesplit_ensemble.advice.choices import Choice
from modesplit_ensemble.advice.phrases import Phrases
from modesplit_ensemble.results.labels.wording import joined
from modesplit_ensemble.results.limits import SAME_STEP, state_of
from modesplit_ensemble.sweep.notices import listing


def barriers(phrases: Phrases, chosen: Mapping[str, Choice]) -> list[str]:
    """Clauses of one sentence. `chosen` holds a choice for each place, such as "on the C grid"."""
    causes, untried = [], []
    for place, choice in chosen.items():
        if longer := phrases.ranking.next_longer(choice):
            cause, evidence = _barrier(phrases, choice, longer)
            causes.append(joined(f"by {cause}", place, f"({evidence})"))
        else:
            untried.append(place)
    clauses = [f"the step is limited {listing(causes)}"] if causes else []
    if untried:
        where = listing(untried) if causes else ""
        clauses.append(joined("no longer step was tried with this scheme", where))
    return [*clauses, *_predicted(phrases, chosen)]


def _barrier(phrases: Phrases, choice: Choice, longer: Choice) -> tuple[str, str]:
    step = phrases.name(longer, str(phrases.ranking.step_dimension))
    if longer.status == "unstable":
        return "stability", f"{step} blew up"
    if longer.status == "ok" and longer.warning:
        return "stability", f"{step} finished, but with a warning"
    if not longer.is_measured:
        return "what could be measured", f"{step} {phrases.shortfall(longer)}"
    if longer.cost >= choice.cost:
        return "cost", f"{step} {phrases.price(longer, choice)}"
    if longer.verdict:
        return "the tolerance", f"{step} is not shown to be the same"
    return "accuracy", f"{step} {phrases.shortfall(longer)}"


def _predicted(phrases: Phrases, chosen: Mapping[str, Choice]) -> Iterator[str]:
    onsets: dict[str, list[str]] = {}
    causes: dict[str, None] = {}
    for place, choice in chosen.items():
        fast, slow = choice["blow_up_dt"], choice["max_stable_dt"]
        found = {"blows up from": fast}
        if not slow >= SAME_STEP * fast:
            found["grows slowly from" if math.isfinite(fast) else "begins to grow at"] = slow
        for verb, step in found.items():
            if math.isfinite(step):
                onsets.setdefault(verb, []).append(joined(phrases.step(step), place))
                cause = "blow_up_process" if step is fast else "limiting_process"
                causes[choice.texts.get(cause, "")] = None
    if onsets:
        state = state_of(next(iter(chosen.values())).texts)
        steps = ", and ".join(f"{verb} {listing(own)}" for verb, own in onsets.items())
        named = f", because of {listing(own)}" if (own := [*filter(None, causes)]) else ""
        yield f"linearised about {state}, the scheme {steps}{named}"
        if phrases.far_from_rest:
            yield "this flow is far from that state, so it may blow up at a shorter step"
