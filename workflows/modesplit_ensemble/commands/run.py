"""`modesplit run`: one run, in this process."""

from pathlib import Path

from modesplit import planning
from modesplit.driver.relevance import idle_keys, idle_notice
from modesplit.errors import InputError
from modesplit.experiment import resolve
from modesplit.resources import available_cores
from modesplit.simulation import run_to_file
from modesplit_ensemble.cores import share_cores
from modesplit_ensemble.notices import describe_steps
from modesplit_ensemble.request import Request
from modesplit_ensemble.terminal import console, progress_bar, within_cores


def run_once(request: Request, output: Path, threads: int | None) -> bool:
    """Returns whether the run stayed stable."""
    document = request.document()
    settings = resolve(document, request.file)
    if reason := planning.skip_reason(settings):
        raise InputError(f"{request.file}: {reason}")
    plan = planning.plan(settings)
    if output.is_dir() or output.resolve() == request.file.resolve():
        raise InputError(f"{output}: cannot be the output; name a NetCDF file, such as run.nc")
    if document["sweep"]:
        console.print(
            "Running the base settings only; `modesplit ensemble` runs the sweep over "
            f"{', '.join(document['sweep'])}."
        )
    if idle := idle_keys(settings):
        console.print(idle_notice(idle))
    chosen = within_cores(threads, "--threads") if threads else None
    _, threads = share_cores([plan.cells * plan.steps], available_cores(), chosen)
    output.parent.mkdir(parents=True, exist_ok=True)
    with progress_bar() as bar:
        task = bar.add_task(describe_steps(settings, plan), total=1)
        outcome = run_to_file(
            settings,
            output,
            threads=threads,
            log=console.print,
            progress=lambda fraction: bar.update(task, completed=fraction),
        )
    ending = f"{outcome.status}: {outcome.reason}" if outcome.reason else outcome.status
    console.print(f"{ending}\n{outcome.steps} steps in {outcome.stepping_seconds:.3g} s\n{output}")
    return outcome.status == "ok"
