"""When the errors of two sweeps do not measure the same thing."""

from collections.abc import Iterator, Sequence

from modesplit_ensemble.report.side_by_side.sides import Side
from modesplit_ensemble.results.comparing.differences import Contrast
from modesplit_ensemble.results.errors import EXACT_SOLUTION, NO_REFERENCE
from modesplit_ensemble.store.folder import DIGEST_LENGTH
from modesplit_ensemble.sweep.listed_measures import POINTWISE_MEASURES
from modesplit_ensemble.sweep.notices import listing
from modesplit_ensemble.sweep.roles import poses_a_problem

_SAME_GRID, _FINER = "time_error", "finer run"
_KINDS = {
    EXACT_SOLUTION: "the exact solution",
    _FINER: "a run on a finer grid",
    _SAME_GRID: "a reference run on the same grid",
    NO_REFERENCE: "nothing",
}
_ONLY_JUDGE = ("analysis.", "reference.", "statistics.", "measures")


def cautions(
    sides: Sequence[Side], contrast: Contrast, pairs: list[tuple[int, int]], shown: Sequence[str]
) -> Iterator[str]:
    """A sentence for each reason not to read the ratio of two errors as a plain gain or loss."""
    first, second = sides
    errors = [name for name in shown if name in POINTWISE_MEASURES]

    def paired(name: str) -> list[tuple[str, str]]:
        return [(first.column(name)[a], second.column(name)[b]) for a, b in pairs]

    kinds = dict.fromkeys(paired("error_reference"))
    if "error" in errors:
        for ours, theirs in kinds:
            if ours and theirs and ours != theirs:
                yield (
                    f"The references differ: error is measured against {_KINDS.get(ours, ours)} in "
                    f"{first.letter}, but against {_KINDS.get(theirs, theirs)} in {second.letter}."
                )
    if errors and (keys := _of_the_problem(contrast)):
        yield (
            f"The sweeps solve different problems ({listing(keys)}), so their errors are measured "
            "against different references."
        )
    elif affected := [name for name in errors if name == "time_error" or _uses_runs([*kinds])]:
        runs = [[own[-DIGEST_LENGTH:] for own in pair] for pair in paired("time_reference")]
        other_runs = sum(bool(ours and theirs and ours != theirs) for ours, theirs in runs)
        if other_runs:
            share = "" if other_runs == len(pairs) else f" for {other_runs} of these members"
            yield (
                f"The references differ{share}: each sweep measures {listing(affected)} against "
                "runs of its own, with its own settings and a quarter of its smallest step."
            )
    yield from _of_the_errors(sides, errors)


def _of_the_errors(sides: Sequence[Side], errors: list[str]) -> Iterator[str]:
    first, second = sides
    for name in errors:
        fields = [side.attribute(name, "fields") for side in sides if name in side.measures]
        if all(fields) and len({*fields}) > 1:
            yield (
                f"The {name} covers {fields[0]} in {first.letter}, but {fields[1]} in "
                f"{second.letter}."
            )
            break
    for side in sides:
        if any(any(side.column(f"{name}_is_absolute")) for name in errors):
            yield f"In {side.letter}, errors are absolute where the reference is zero."
        if errors and any(side.column("decorrelated")):
            yield f"In {side.letter}, chaotic runs have parted, so their errors rank nothing."


def _uses_runs(kinds: list[tuple[str, str]]) -> bool:
    return any(ours == theirs and ours in (_SAME_GRID, _FINER) for ours, theirs in kinds)


def _of_the_problem(contrast: Contrast) -> list[str]:
    """The changed settings that change the true solution, and not only the way to it."""
    keys = [
        change.key
        for change in contrast.changes
        if not change.key.startswith(_ONLY_JUDGE)
        and poses_a_problem(
            {change.key: [v for own in (change.first, change.second) if own for v in own.values]}
        )
    ]
    keys += [f"the code of {name}" for name in contrast.edited_plugins if name.startswith("case ")]
    return ["case"] if "case" in keys else keys
