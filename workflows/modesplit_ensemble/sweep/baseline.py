"""The schemes of a sweep that are judged together, and the one that is their baseline."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from modesplit.errors import InputError
from modesplit_ensemble.sweep.expansion import REPLICA, Index, Sweep, as_text
from modesplit_ensemble.sweep.forms import BASELINE_KEY, SEED_KEY
from modesplit_ensemble.sweep.notices import listing
from modesplit_ensemble.sweep.roles import STAGGERING_KEY, poses_a_problem


@dataclass(frozen=True)
class Scheme:
    """One combination of the swept settings, with a point for each of its replicas."""

    points: tuple[Index, ...]

    @property
    def first(self) -> Index:
        return self.points[0]


def problem_axes(sweep: Sweep) -> set[int]:
    """The positions of the axes along which the members solve different problems."""
    return {
        position
        for position, axis in enumerate(sweep.axes)
        if axis.name != REPLICA
        and len(axis.values) > 1
        and poses_a_problem({part.key: part.values for part in axis.parts})
    }


def grouped_schemes(sweep: Sweep, apart: Collection[int]) -> list[list[Scheme]]:
    """The schemes in the sweep's order, in one group for each position on the axes in `apart`."""
    kept = [n for n, axis in enumerate(sweep.axes) if axis.name != REPLICA]
    replicas: dict[Index, list[Index]] = defaultdict(list)
    for index in sweep.indices:
        replicas[tuple(index[n] for n in kept)].append(index)
    groups: dict[Index, list[Scheme]] = defaultdict(list)
    for points in replicas.values():
        groups[tuple(points[0][n] for n in apart)].append(Scheme(tuple(points)))
    return [*groups.values()]


def judged_together(sweep: Sweep) -> list[list[Scheme]]:
    """The groups of schemes that share a baseline.

    Each problem and each staggering has its own, unless the baseline names that setting.
    """
    keys = [{part.key for part in axis.parts} for axis in sweep.axes]
    apart = problem_axes(sweep) | {n for n, own in enumerate(keys) if own == {STAGGERING_KEY}}
    return grouped_schemes(sweep, [n for n in apart if not keys[n] & sweep.baseline.keys()])


def named_schemes(sweep: Sweep, group: list[Scheme]) -> list[Scheme]:
    """The schemes of a group that have every value that the baseline names."""
    return [s for s in group if all(s.first in points for points in sweep.baseline.values())]


def check_baseline(sweep: Sweep, members: Mapping[Index, str]) -> None:
    """Refuse a baseline unless it picks exactly one scheme that will be run, for each problem.

    Parameters
    ----------
    sweep
        The sweep, which holds the points that have each of the baseline's values.
    members
        The member of each point that is not skipped. Points that share one count once.
    """
    if not sweep.baseline:
        return
    if SEED_KEY in sweep.baseline:
        raise _refusal(f"a scheme's replicas are taken together, so leave out {SEED_KEY}")
    for key, points in sweep.baseline.items():
        if not points:
            raise _refusal(f"no run has this {key}{_values_taken(sweep, key)}")
    for group in judged_together(sweep):
        if not any(scheme.first in members for scheme in group):
            continue
        if not (named := named_schemes(sweep, group)):
            raise _refusal(f"no scheme of the sweep combines this {listing(sweep.baseline)}")
        runs = {members[s.first]: s.first for s in named if s.first in members}
        if not runs:
            skipped = f"it names a point that is skipped ({_described(sweep, named[0].first)})"
            raise _refusal(f"{skipped}; name a scheme that is run")
        if len(runs) > 1:
            varying = [
                a for n, a in enumerate(sweep.axes) if len({i[n] for i in runs.values()}) > 1
            ]
            keys = listing(part.key for axis in varying for part in axis.parts)
            raise _refusal(f"{len(runs)} schemes of the sweep match it; pick one by {keys}")


def _refusal(cause: str) -> InputError:
    return InputError(f"{BASELINE_KEY}: {cause}")


def _described(sweep: Sweep, index: Index) -> str:
    return ", ".join(
        f"{part.key} = {_with_units(part.values[position], part.units)}"
        for axis, position in zip(sweep.axes, index, strict=True)
        for part in axis.parts
        if axis.name != REPLICA
    )


def _values_taken(sweep: Sweep, key: str) -> str:
    for part in (part for axis in sweep.axes for part in axis.parts if part.key == key):
        values = dict.fromkeys(_with_units(value, part.units) for value in part.values)
        return f"; the sweep has {listing(values)}"
    return ", and the sweep does not vary it"


def _with_units(value: object, units: str | None) -> str:
    return as_text(value) if units in (None, "1") else f"{as_text(value)} {units}"
