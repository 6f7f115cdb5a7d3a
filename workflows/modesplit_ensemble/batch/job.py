"""What a batch job asks for: a site file's values, overridden by the command line's."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, PrivateAttr, ValidationError

from modesplit.errors import InputError
from modesplit.settings.documents.error_messages import describe
from modesplit.settings.documents.reading import read_document
from modesplit.settings.section import Section
from modesplit.settings.units import Integer
from modesplit_ensemble.batch.detection import installed_system
from modesplit_ensemble.batch.quantities import read_bytes, read_seconds, read_words, slurm_time

_USUAL_WARNING_SECONDS = 300
# Slurm may send the warning a minute early, and takes at most 16 bits for it.
_WARNING_SLACK_SECONDS, _LONGEST_WARNING_SECONDS = 60, 65535
PBS_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_+.-]{0,235}")


def _one_line(text: str) -> str:
    """No quoting keeps a line break inside a directive: what followed would be a command."""
    if not (text.strip() and text.isprintable()):
        raise ValueError(f"expected one line of printable text, got {text!r}")
    return text


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str) else [] if value is None else value


def _read_directive(value: object) -> tuple[str, ...]:
    text = re.sub(r"^\s*#(SBATCH|PBS)\s", "", value) if isinstance(value, str) else value
    words = tuple(map(_one_line, read_words(text)))
    if not words[0].startswith("-"):
        raise ValueError(f"expected an option such as --qos=debug or '-m ae', got {value!r}")
    return words


Count = Annotated[Integer, Field(ge=1)]
Line = Annotated[str, AfterValidator(_one_line)]
Seconds = Annotated[int, BeforeValidator(read_seconds)]
Directive = Annotated[tuple[str, ...], BeforeValidator(_read_directive)]


class Job(Section):
    """The keys of a site file. Each is also an option of `modesplit submit`."""

    batch_system: Literal["slurm", "pbs"]
    nodes: Count
    time: Seconds
    account: Line | None = None
    partition: Line | None = None
    job_name: Line | None = None
    tasks_per_node: Count | None = None
    threads: Count = 1
    memory: Annotated[int, BeforeValidator(read_bytes)] | None = None
    warning: Seconds | None = None
    directives: Annotated[tuple[Directive, ...], BeforeValidator(_as_list)] = ()
    setup: Annotated[tuple[str, ...], BeforeValidator(_as_list)] = ()
    launcher: Annotated[tuple[str, ...], BeforeValidator(read_words)] | None = None
    interface: Line | None = None
    nanny: bool = True
    start_timeout: Seconds | None = None
    _time_from_environment: bool = PrivateAttr(default=False)

    @property
    def time_from_environment(self) -> bool:
        """Whether `time` was left out, and so is that of SBATCH_TIMELIMIT."""
        return self._time_from_environment

    @property
    def warning_seconds(self) -> int:
        """How long before the limit members are told to save their checkpoints."""
        return self.warning or min(_USUAL_WARNING_SECONDS, self.time // 5)

    @property
    def inclusive(self) -> bool:
        """Whether the scheduler's rank works too. Without a nanny, a member would stall it."""
        return self.nanny


def read_job(site: Path | None, options: Mapping[str, Any]) -> Job:
    """`options` holds the command line's values by their keys, with None for those not given."""
    written = _read_site(site) if site else {}
    given = {key: value for key, value in options.items() if value is not None}
    values = {**written, **given}
    if "batch_system" not in values:
        values["batch_system"] = installed_system()
    limit = os.environ.get("SBATCH_TIMELIMIT", "") if values["batch_system"] == "slurm" else ""
    if inherited := bool(limit) and "time" not in values:
        values["time"] = slurm_time(limit)

    def located(problem: str) -> str:
        key, _, cause = problem.partition(": ")
        if key == "time" and inherited:
            return f"SBATCH_TIMELIMIT: {cause}; or give --time"
        if key in written and key not in given:
            return f"{site}: {problem}"
        return f"--{key.replace('_', '-').replace('directives', 'directive')}: {cause}"

    problems = [
        f"{key}: is needed, here or in a site file"
        for key in ("nodes", "time")
        if key not in values
    ]
    try:
        job = Job.model_validate({"nodes": 1, "time": "1 day", **values})
        problems = problems or _conflicts(job)
    except ValidationError as error:
        problems += describe(error, list(Job.model_fields))
    if problems:
        raise InputError("\n".join(map(located, problems)))
    job._time_from_environment = inherited
    return job


def _read_site(site: Path) -> dict[str, Any]:
    try:
        document = {str(key): value for key, value in read_document(site).items()}
    except InputError as error:
        # The reader's example of a key is an experiment's.
        raise InputError(str(error).replace("'case: ocean'", "'account: my-project'")) from error
    if "queue" in document:
        if "partition" in document:
            raise InputError(f"{site}: queue: is another name for partition; keep only one")
        document["partition"] = document.pop("queue")
    known = Job.model_fields
    return {key: value for key, value in document.items() if value is not None or key not in known}


def _conflicts(job: Job) -> list[str]:
    pbs = job.batch_system == "pbs"
    late = job.time - job.warning_seconds <= _WARNING_SLACK_SECONDS
    checks = {
        "time: must exceed the warning before it by more than a minute": late,
        "warning: must be at most 18 h": job.warning_seconds > _LONGEST_WARNING_SECONDS,
        "tasks_per_node: is needed for PBS, which must be told each node's cores": (
            pbs and not job.tasks_per_node
        ),
        "tasks_per_node: without nannies the scheduler needs a task, so give at least 2": (
            not job.inclusive and job.nodes == 1 and job.tasks_per_node == 1
        ),
        "job_name: PBS takes a letter, then only letters, digits and _ + . -": (
            pbs and job.job_name and not PBS_NAME.fullmatch(job.job_name)
        ),
    }
    return [problem for problem, found in checks.items() if found]
