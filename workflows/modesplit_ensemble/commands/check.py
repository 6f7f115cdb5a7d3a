"""`modesplit check`: whether an experiment can run, which steps are too long, and what it needs."""

from rich.filesize import decimal

from modesplit.system.resources import (
    available_cores,
    available_disk,
    node_memory,
    process_headroom,
)
from modesplit_ensemble.commands.member_summary import describe_member, summarise_members
from modesplit_ensemble.commands.risky_steps import RiskySteps
from modesplit_ensemble.execution.study_runner import StudyRunner
from modesplit_ensemble.results.limits import describe_limits
from modesplit_ensemble.store.integrity import find_damage
from modesplit_ensemble.sweep.ensemble import Ensemble, build_ensemble
from modesplit_ensemble.sweep.expansion import Index
from modesplit_ensemble.sweep.request import Request
from modesplit_ensemble.sweep.studies import Findings, predictions
from modesplit_ensemble.terminal import console

_MOST_SCHEMES = 8


def print_check(request: Request, predict: bool, members: bool = False) -> None:
    """The answer comes first. With `members`, each member is listed in place of their summary."""
    ensemble = build_ensemble(request)
    finished = ensemble.folder.finished_ids() & ensemble.members.keys()
    damaged = find_damage(ensemble.folder, sorted(finished), remember=False)
    finished -= damaged.keys()
    needs = _needs(ensemble, finished)
    findings, left_out = _predict(ensemble) if predict and ensemble.analysis.predict else ({}, 0)
    risks = RiskySteps(ensemble, findings)

    console.print(_answer(ensemble, needs), risks.verdict(), style="bold")
    console.print(*ensemble.describe(), sep="\n")
    for member_id, damage in damaged.items():
        console.print(f"{ensemble.folder.history(member_id)}: damaged, since {damage}", style="red")
    if flagged := list(risks.lines()):
        console.print("", *flagged, sep="\n", style="yellow")
    if limits := list(describe_limits(ensemble.sweep, findings)):
        console.print("", *limits, sep="\n")
    if left_out:
        console.print(f"`modesplit analyze` gives the limits of the other {left_out} too.")
    console.print()
    if members:
        _print_members(ensemble, finished, risks)
    elif ensemble.members:
        console.print(*summarise_members(ensemble), "`--members` lists each of them.", sep="\n")
    for name, (needed, free) in needs.items():
        style = "red" if needed > free else None
        verdict = "more than the" if needed > free else "of"
        console.print(f"{name}: {decimal(needed)}, {verdict} {decimal(free)} free", style=style)


def _answer(ensemble: Ensemble, needs: dict[str, tuple[int, int]]) -> str:
    if not ensemble.members:
        return "The experiment is valid, but all its points are skipped."
    short = (name for name, (needed, free) in needs.items() if needed > free)
    if lacking := dict.fromkeys("disk" if name.startswith("Disk") else "memory" for name in short):
        return f"The experiment is valid, but it needs more {' and '.join(lacking)} than is free."
    return "The experiment is valid, and fits in the free memory and disk."


def _predict(ensemble: Ensemble) -> tuple[dict[Index, Findings], int]:
    """All that an earlier run has found, a few schemes more, and the count of those left out."""
    whole, brief = predictions(ensemble), predictions(ensemble, at_each_step=False)
    due = {study.id for study in StudyRunner(whole, ensemble.folder, keep=False).due}
    stored = [study for study in whole if study.id not in due]
    new = [own for full, own in zip(whole, brief, strict=True) if full.id in due]
    findings = StudyRunner([*stored, *new[:_MOST_SCHEMES]], ensemble.folder, keep=False).run(None)
    return dict(sorted(findings.items())), len(new[_MOST_SCHEMES:])


def _print_members(ensemble: Ensemble, finished: set[str], risks: RiskySteps) -> None:
    for member in ensemble.members.values():
        console.print(member.id + " (done)" * (member.id in finished), style="bold")
        if risk := risks.of_member(member.id):
            console.print(f"  {risk}", style="yellow")
        for line in describe_member(member):
            console.print(f"  {line}")


def _needs(ensemble: Ensemble, finished: set[str]) -> dict[str, tuple[int, int]]:
    """The bytes that are needed and those that are free, of memory and then of disk."""
    due = [member.plan for member in ensemble.members.values() if member.id not in finished]
    at_once = sorted((plan.memory_bytes for plan in due), reverse=True)[: available_cores()]
    return {
        f"Memory, with {len(at_once)} at once": (sum(at_once), node_memory()),
        **{
            f"Memory of the largest member, under `{limit}`": (max(at_once, default=0), left)
            for limit, left in process_headroom().items()
        },
        "Disk for the members still to run": (
            sum(plan.disk_bytes for plan in due),
            available_disk(ensemble.folder.path),
        ),
    }
