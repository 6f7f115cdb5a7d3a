"""`modesplit check`: what an experiment would run, and what that needs."""

from rich.filesize import decimal

from modesplit.resources import available_cores, available_disk, available_memory
from modesplit_ensemble.ensemble import Ensemble, build_ensemble
from modesplit_ensemble.integrity import find_damage
from modesplit_ensemble.limits import describe_limits
from modesplit_ensemble.notices import describe_steps
from modesplit_ensemble.request import Request
from modesplit_ensemble.studies import predictions
from modesplit_ensemble.study_runner import StudyRunner
from modesplit_ensemble.terminal import console

_MOST_SCHEMES = 8


def print_check(request: Request, predict: bool) -> None:
    ensemble = build_ensemble(request)
    finished = ensemble.folder.finished_ids() & ensemble.members.keys()
    damaged = find_damage(ensemble.folder, sorted(finished), remember=False)
    finished -= damaged.keys()
    for member in ensemble.members.values():
        plan = member.plan
        console.print(member.id + " (done)" * (member.id in finished), style="bold")
        console.print(
            f"  {describe_steps(member.settings, plan)} on {plan.cells} cells; "
            f"memory {decimal(plan.memory_bytes)}, disk {decimal(plan.disk_bytes)}"
        )
        for name, limit in plan.limits.items():
            console.print(f"  {name}: {limit}")
    console.print("", *ensemble.describe(), sep="\n")
    for member_id, damage in damaged.items():
        console.print(f"{ensemble.folder.history(member_id)}: damaged, since {damage}", style="red")
    _print_needs(ensemble, finished)
    if predict and ensemble.analysis.predict:
        _print_limits(ensemble)


def _print_limits(ensemble: Ensemble) -> None:
    """What an earlier run has found is not worked out again."""
    whole, brief = predictions(ensemble), predictions(ensemble, at_each_step=False)
    due = {study.id for study in StudyRunner(whole, ensemble.folder, keep=False).due}
    chosen = [own if full.id in due else full for full, own in zip(whole, brief, strict=True)]
    findings = StudyRunner(chosen[:_MOST_SCHEMES], ensemble.folder, keep=False).run(None)
    for line in describe_limits(ensemble.sweep, findings):
        console.print(line)
    if len(chosen) > _MOST_SCHEMES:
        console.print(f"  `modesplit analyze` gives the other {len(chosen) - _MOST_SCHEMES} too.")


def _print_needs(ensemble: Ensemble, finished: set[str]) -> None:
    due = [member.plan for member in ensemble.members.values() if member.id not in finished]
    at_once = sorted((plan.memory_bytes for plan in due), reverse=True)[: available_cores()]
    needs = {
        f"Memory, with {len(at_once)} at once": (sum(at_once), available_memory()),
        "Disk for the members still to run": (
            sum(plan.disk_bytes for plan in due),
            available_disk(ensemble.folder.path),
        ),
    }
    for name, (needed, free) in needs.items():
        style = "red" if needed > free else None
        verdict = "more than the" if needed > free else "of"
        console.print(f"{name}: {decimal(needed)}, {verdict} {decimal(free)} free", style=style)
