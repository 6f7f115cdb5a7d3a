"""Everything that relies on Snakemake's insides, in one place."""

import logging
import resource
import shlex
import sys
from collections.abc import Callable, Collection, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from snakemake.logging import logger
from snakemake.settings.enums import RerunTrigger

from modesplit_ensemble.rules import MEMBER_RULE
from modesplit_ensemble.signals import DRIVER_SIGNALS

# What Snakemake says of failures that have been reported already.
_REPEATS = ("ReportedError", "job_error", "Look above", "--keep-incomplete")


class ReportedError(Exception):
    """Ends a job whose failure the user has heard of, or need not."""


class Execution(NamedTuple):
    dry_run: bool
    touch: bool


class Engine:
    """One Snakemake process, seen from its Snakefile."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        # False in the Snakemake that a single job starts.
        self.is_main: bool = workflow.is_main_process
        # Snakemake's log may be on a full disk, of which the user hears in one line.
        logging.raiseExceptions = False

    def surround_execution(
        self, context: Callable[[Execution], AbstractContextManager[None]]
    ) -> None:
        """Snakemake's own hooks come only after it has decided what is due, and not always."""
        workflow, execute = self._workflow, self._workflow.execute

        def surrounded(executor_plugin: Any, **options: Any) -> None:
            # The results folder has its own lock, files appear whole or not at all, and their
            # names say what made them. Snakemake's records could only get in the way.
            settings = workflow.execution_settings
            settings.lock = settings.keep_metadata = settings.no_hooks = False
            settings.ignore_incomplete = settings.keep_incomplete = settings.keep_going = True
            workflow.dag_settings.rerun_triggers = frozenset({RerunTrigger.MTIME})
            kind = executor_plugin.common_settings
            with context(Execution(kind.dryrun_exec, kind.touch_exec)):
                execute(executor_plugin=executor_plugin, **options)

        workflow.execute = surrounded

    @property
    def is_local(self) -> bool:
        return self._workflow.local_exec

    @property
    def is_remote_job(self) -> bool:
        return self._workflow.remote_exec

    @property
    def jobs_are_threads(self) -> bool:
        return self.is_local and self._workflow.execution_settings.use_threads

    @property
    def cores(self) -> int:
        return self._workflow.cores

    @property
    def chosen_threads(self) -> int | None:
        """The threads of a member, if the user set them."""
        if MEMBER_RULE not in self._workflow.resource_settings.overwrite_threads:
            return None
        return next(job for job in self._workflow.dag.needrun_jobs() if member_of(job)).threads

    def due_members(self) -> list[str]:
        return [*filter(None, map(member_of, self._workflow.dag.needrun_jobs()))]

    def failed_members(self) -> set[str]:
        return {*filter(None, map(member_of, self._workflow.scheduler.failed))}

    def force(self, paths: Iterable[Path]) -> None:
        """Count these files as missing."""
        settings = self._workflow.dag_settings
        settings.forcerun = frozenset({*settings.forcerun, *map(str, paths)})

    def keep_file_times(self) -> None:
        """Snakemake would touch each output, after which its checksum would need confirming."""
        dag = self._workflow.dag
        dag.check_and_touch_output = partial(
            dag.check_and_touch_output, no_touch=True, check_output_mtime=False
        )

    def choose_jobs(self, selector: Callable[[Collection[Any]], list[Any]], most: int) -> None:
        """Start the ready jobs that the selector names, up to `most`, whatever `--cores` says.

        Snakemake's own choice weighs every ready job each time one ends, which is quadratic.
        """
        scheduler = self._workflow.scheduler
        scheduler.job_selector = selector
        scheduler.job_rate_limiter = None
        scheduler._executor.pool = ThreadPoolExecutor(most)
        # Each job's thread has an event loop, with three open files.
        with suppress(ValueError, OSError):
            _, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
            resource.setrlimit(resource.RLIMIT_NOFILE, (hard, hard))

    def guard_separate_jobs(self, may_start: Callable[[], bool], memory_mb: int | None) -> None:
        """For jobs that are Snakemakes of their own. Local ones share `memory_mb`."""
        scheduler, select = self._workflow.scheduler, self._workflow.scheduler.job_selector
        scheduler.job_selector = lambda jobs: select(jobs) if may_start() else []
        if self.is_local:
            # No shell stays to die of a stop signal, and the job hears none before it can obey it.
            names = " ".join(number.name.removeprefix("SIG") for number in DRIVER_SIGNALS)
            python = f"trap '' {names} && exec {shlex.quote(sys.executable)}"
            scheduler._executor.get_python_executable = lambda: python
        if memory_mb and "mem_mb" not in scheduler.global_resources:
            scheduler.global_resources["mem_mb"] = scheduler.resources["mem_mb"] = memory_mb

    def wake(self) -> None:
        """Have the selector asked again."""
        self._workflow.scheduler._open_jobs.release()

    def start_no_more_jobs(self) -> None:
        if scheduler := self._workflow.scheduler:
            scheduler.exit_gracefully()

    def cancel_remote_jobs(self) -> None:
        self._workflow.scheduler._executor.cancel()

    def hush(self) -> None:
        """Keep Snakemake's running commentary, and errors that are not news, to its log file."""

        def is_news(record: logging.LogRecord) -> bool:
            text = f"{getattr(record, 'event', '')} {record.getMessage()}"
            matters = record.levelno >= logging.WARNING or "Nothing to be done" in text
            return matters and not any(part in text for part in _REPEATS)

        self.show_only(is_news)

    def show_only(self, wanted: Callable[[logging.LogRecord], bool]) -> None:
        output = self._workflow.output_settings
        if not (output.verbose or output.dryrun):
            for handler in logger.handlers:
                if not isinstance(handler, logging.FileHandler):
                    handler.addFilter(wanted)


def member_of(job: Any) -> str | None:
    """The id of the member that a job runs, if it runs one."""
    return job.wildcards.member if not job.is_group() and job.rule.name == MEMBER_RULE else None
