"""`modesplit submit`: the ensemble as a batch job."""

import sys
from collections.abc import Iterator

from rich.filesize import decimal

from modesplit.errors import InputError
from modesplit.runs.resource_checks import require_disk
from modesplit_ensemble.batch.job import Job
from modesplit_ensemble.batch.quantities import as_size
from modesplit_ensemble.batch.script import batch_script, default_job_name
from modesplit_ensemble.batch.submission import SYSTEMS
from modesplit_ensemble.cluster.launcher import require_dask_mpi
from modesplit_ensemble.store.folder import replacing
from modesplit_ensemble.sweep.ensemble import Member, build_ensemble
from modesplit_ensemble.sweep.notices import counted
from modesplit_ensemble.sweep.request import Request
from modesplit_ensemble.terminal import console, error_console

SCRIPT_NAME = "job.sh"


def submit_job(request: Request, job: Job, dry_run: bool) -> None:
    """Refuse now whatever would fail after hours in the queue; then write and submit the script."""
    system = SYSTEMS[job.batch_system](job)
    if not dry_run:
        system.check_installed()
    require_dask_mpi()
    ensemble = build_ensemble(request.model_copy(update={"memory_per_node": job.memory}))
    finished = ensemble.folder.finished_ids()
    due = [member for member in ensemble.members.values() if member.id not in finished]
    _check_memory(job, due, request)
    if not dry_run:
        require_disk(sum(member.plan.disk_bytes for member in due), ensemble.folder.path)
    name = job.job_name or default_job_name(ensemble.name)
    text = batch_script(job, request, name).encode(errors="surrogateescape")
    notes = [*ensemble.describe(), *_idle_notes(job, due), *system.notes(dry_run)]
    error_console.print(*notes, sep="\n")
    if dry_run:
        sys.stdout.buffer.write(text)
        return
    script = ensemble.folder.path / SCRIPT_NAME
    script.parent.mkdir(parents=True, exist_ok=True)
    with replacing(script) as temporary:
        temporary.write_bytes(text)
    receipt = system.hand_in(script, name)
    hints = [f"  {label:<8}{hint}" for label, hint in {"script": script, **receipt.hints}.items()]
    console.print(f"Submitted job {receipt.job}", *hints, sep="\n")


def _check_memory(job: Job, due: list[Member], request: Request) -> None:
    largest = max(due, key=lambda member: member.plan.memory_bytes, default=None)
    if job.memory and largest and largest.plan.memory_bytes > job.memory:
        raise InputError(
            f"{request.file}: member {largest.id} needs {decimal(largest.plan.memory_bytes)}, "
            f"but the job's memory is {as_size(job.memory)} a node; raise --memory"
        )


def _idle_notes(job: Job, due: list[Member]) -> Iterator[str]:
    """A warning if the job would hold cores that no member can use."""
    at_least = job.nodes * (job.tasks_per_node or 1) - (not job.inclusive)
    if not due:
        yield "No member is due, so the job will at most write the comparison."
    elif at_least > len(due):
        yield (
            f"Only {counted(len(due), 'member')} can run, so at least "
            f"{counted(at_least - len(due), 'worker')} will be idle. Ask for fewer nodes or "
            "tasks, or for more --threads."
        )
