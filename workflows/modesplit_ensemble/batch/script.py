"""The text of a batch script."""

import re
import shlex
import sys
from pathlib import Path

import jinja2

from modesplit_ensemble.batch.job import PBS_NAME, Job
from modesplit_ensemble.batch.quantities import as_clock, as_size
from modesplit_ensemble.batch.slurm_logs import slurm_logs
from modesplit_ensemble.sweep.request import Request


def batch_script(job: Job, request: Request, name: str) -> str:
    """A script that runs the request from the current folder, with this Python.

    The script itself changes to that folder, since PBS refuses all but ASCII in a directive.
    """
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters.update(quote=_quote, sbatch=_quote_for_sbatch, clock=as_clock, size=as_size)
    return templates.get_template(f"{job.batch_system}.sh.jinja").render(
        job=job,
        name=name,
        logs=slurm_logs(job) if job.batch_system == "slurm" else None,
        folder=Path.cwd(),
        python=sys.executable,
        # A name that starts with a dash would be read as an option.
        file=request.file.absolute() if str(request.file).startswith("-") else request.file,
        options=_ensemble_options(job, request),
    )


def _ensemble_options(job: Job, request: Request) -> list[list[str]]:
    """The options of `modesplit ensemble`, a line each."""
    values = {
        "--threads": job.threads,
        "--memory": job.memory and as_size(job.memory),
        "--launcher": job.launcher and shlex.join(job.launcher),
        "--interface": job.interface,
        "--start-timeout": job.start_timeout and as_clock(job.start_timeout),
    }
    return [
        *(["--set", override] for override in request.overrides),
        *(["--plugin", str(plugin)] for plugin in request.plugins),
        *([["--keep-members"]] if request.keep_members else []),
        ["--mpi", "all"],
        *([["--inclusive-workers"]] if job.inclusive else []),
        *([] if job.nanny else [["--no-nanny"]]),
        *([option, str(value)] for option, value in values.items() if value),
    ]


def default_job_name(experiment: str) -> str:
    """The experiment's name, within what both systems take."""
    plain = re.sub(r"[^A-Za-z0-9_+.-]", "_", experiment)[:200]
    return plain if PBS_NAME.fullmatch(plain) else f"modesplit-{plain}"


def _quote(value: object) -> str:
    """One word for the shell, and for qsub, which reads quotes in the same way."""
    return shlex.quote(str(value))


def _quote_for_sbatch(value: object) -> str:
    """Unlike a shell, sbatch takes a backslash as an escape inside single quotes too."""
    return _quote(value).replace("\\", "\\\\")
