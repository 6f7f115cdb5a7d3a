"""Telling the user of a run's steps, of idle settings, and of points that are the same run."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from modesplit.configuration.relevance import idle_keys, idle_notice
from modesplit.configuration.resolved_run import resolve_run
from modesplit.io.data_notes import is_warning
from modesplit.runs.planning import Plan
from modesplit.settings import Settings
from modesplit_ensemble.sweep.expansion import STEP_KEY, as_text

_MOST_NOTES = 12


def listing(words: Iterable[str], conjunction: str = "and") -> str:
    *others, last = words
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def describe_steps(settings: Settings, plan: Plan) -> str:
    if settings.time.courant is None:
        return f"{plan.steps} steps of {plan.dt_effective:.6g} s"
    return f"at least {plan.steps} adaptive steps of at most {plan.dt_effective:.6g} s"


def data_notes(plans: Iterable[Plan]) -> Iterator[str]:
    """What was done to the data files. What was left out or assumed is never cut short."""
    lines = list(dict.fromkeys(line for plan in plans for line in plan.notes))
    others = [line for line in lines if not is_warning(line)]
    yield from (line for line in lines if line not in others[_MOST_NOTES:])
    if more := len(others[_MOST_NOTES:]):
        yield f"The members' logs have {counted(more, 'more line')} on their data files."


def idle_settings(points: Sequence[Settings]) -> Iterator[str]:
    """The keys that were set, and that no point heeds."""
    runs = [*map(resolve_run, points)]
    idle = dict.fromkeys(key for run in runs for key in idle_keys(run))
    if keys := [key for key in idle if not any(run.has_effect(key) for run in runs)]:
        yield idle_notice(keys)


def same_runs(
    groups: Iterable[tuple[Plan, Sequence[Settings]]], keys: Sequence[str]
) -> Iterator[str]:
    """What the points in each group, which share one run, differ in among the swept keys."""
    repeats: Counter[str] = Counter()
    steps: dict[str, None] = {}
    for plan, points in groups:
        values = {key: dict.fromkeys(point.value(key) for point in points) for key in keys}
        differing = [key for key in keys if len(values[key]) > 1]
        repeats[" or ".join(differing)] += len(points) - 1
        if STEP_KEY in differing:
            listed = " s and ".join(map(as_text, values[STEP_KEY]))
            steps[
                f"{STEP_KEY}: {listed} s are the same run, in steps of up to "
                f"{plan.dt_effective:.6g} s: each gap between events is cut into equal steps."
            ] = None
    for differing_keys, count in (+repeats).items():
        yield (
            f"{counted(count, 'point')} would repeat the run of another, since the difference in "
            f"{differing_keys} has no effect. Each run is done once and shown at all its points."
        )
    yield from steps
