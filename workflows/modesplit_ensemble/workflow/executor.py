"""The executor plug-in, which runs members on long-lived Dask workers."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from typing import Any, Protocol

from snakemake.executors import local
from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo

from modesplit_ensemble.rules import is_ours


class Runner(Protocol):
    def run_jobs(self, jobs: Sequence[Any], report: Callable[[Any, bool], None]) -> None:
        """Carry out jobs of our rules, and report of each whether it succeeded."""

    def note_success(self, job: Any) -> None:
        """Snakemake has accepted the job's outputs."""


# Snakemake makes the executor, so the Snakefile leaves the runner of its experiments here.
RUNNER: ContextVar[Runner | None] = ContextVar("runner", default=None)


class DaskExecutor(local.Executor):
    """Queues the jobs of our rules, and leaves all others to Snakemake's local executor."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._runner = RUNNER.get()
        # Each batch has the whole cluster to itself.
        self._queue = ThreadPoolExecutor(1, "experiments")

    def run_jobs(self, jobs: list[Any]) -> None:
        ours = [job for job in jobs if self._runner and is_ours(job)]
        for job in ours:
            self.run_job_pre(job)
            # Our outputs are renamed into place, so they are never marked as incomplete.
            self.report_job_submission(SubmittedJobInfo(job), register_job=False)
        super().run_jobs([job for job in jobs if not (ours and is_ours(job))])
        if self._runner and ours:
            self._queue.submit(self._runner.run_jobs, ours, self._report)

    def handle_job_success(self, job: Any) -> None:
        super().handle_job_success(job)
        if self._runner and is_ours(job):
            self._runner.note_success(job)

    def shutdown(self) -> None:
        self._queue.shutdown()
        super().shutdown()

    def cancel(self) -> None:
        # The running members stop when their results folder is given up.
        self._queue.shutdown(wait=False, cancel_futures=True)
        super().cancel()

    def _report(self, job: Any, succeeded: bool) -> None:
        report = self.report_job_success if succeeded else self.report_job_error
        report(SubmittedJobInfo(job))
