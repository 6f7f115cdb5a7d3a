"""The logic behind the Snakemake rules."""

import atexit
import os
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from snakemake.logging import logger

from modesplit.errors import InputError
from modesplit.resources import available_cores
from modesplit_ensemble import member as member_job
from modesplit_ensemble.ensemble import Member, build_ensemble, kernel_needs
from modesplit_ensemble.member import MemberFailedError
from modesplit_ensemble.request import REQUEST_VARIABLE, Request
from modesplit_ensemble.rules import MEMBER_RULE, PROFILE
from modesplit_ensemble.terminal import console, error_console, hush

if TYPE_CHECKING:
    from modesplit_ensemble.dispatch import Dispatcher


class Driver:
    """One ensemble inside one Snakemake process.

    With the default profile, jobs are threads that hand their member to a Dask worker. Otherwise
    each job is a Snakemake of its own, here or on another node, and runs its member itself.
    """

    def __init__(self, workflow: Any, default: str | None) -> None:
        self._workflow = workflow
        self._dispatcher: Dispatcher | None = None
        self._cluster = ExitStack()
        launched = os.environ.pop(REQUEST_VARIABLE, None)
        try:
            self._request = (
                Request.model_validate_json(launched) if launched else _request(workflow, default)
            )
            self.ensemble = build_ensemble(self._request)
        except InputError as error:
            error_console.print(str(error))
            raise SystemExit(2 if launched else 1) from None
        self.folder = self.ensemble.folder
        self._stamp = self.folder.stamp(self.ensemble.fingerprint)
        self.products = [str(path) for path in (*self.folder.products, self._stamp)]
        self.histories = [str(self.folder.history(member)) for member in self.ensemble.members]
        if workflow.is_main_process:
            # Standard output belongs to Snakemake's own --dag, --summary and the like.
            error_console.print("\n".join(self.ensemble.describe()))
        if launched:
            self._hush()

    def priority(self, member_id: str) -> int:
        """Longest first, so that no worker is left with a long member at the end."""
        return self.ensemble.members[member_id].work

    def start(self) -> None:
        """Called once there is work to do; never for a dry run."""
        workflow = self._workflow
        if workflow.touch:
            return
        # One failed member must not stop the others, with or without the profile.
        workflow.scheduler.keepgoing = True
        due = _members_of(workflow.dag.needrun_jobs(), self.ensemble.members)
        if not due:
            return
        from modesplit_ensemble import dispatch
        from modesplit_ensemble.cluster.pool import ClusterError

        chosen = MEMBER_RULE in workflow.resource_settings.overwrite_threads
        jobs = (job for job in workflow.dag.needrun_jobs() if job.rule.name == MEMBER_RULE)
        threads = next(jobs).threads if chosen else None
        if not (workflow.local_exec and workflow.execution_settings.use_threads):
            if workflow.local_exec:
                logger.warning(
                    "This will be slow: without the default profile, every member starts a "
                    f"Snakemake of its own. Add --workflow-profile {PROFILE}"
                )
            member_job.compile_kernels(kernel_needs(due), threads or 1)
            return
        self._hush()
        cores = min(workflow.cores, available_cores())
        # Snakemake calls neither hook if it fails itself.
        atexit.register(self._cluster.close)
        try:
            self._dispatcher = self._cluster.enter_context(
                dispatch.dispatching(due, self.folder, cores, threads, self._request.mpi)
            )
        except ClusterError as error:
            error_console.print(f"The cluster did not start: {error}")
            raise SystemExit(1) from None

    def run_member(self, member_id: str, threads: int) -> None:
        member, log = self.ensemble.members[member_id], self.folder.log(member_id)
        try:
            if self._dispatcher:
                self._dispatcher.run(member)
            else:
                member_job.run_member(member.settings, self.folder.history(member_id), log, threads)
        except MemberFailedError as error:
            member_job.record_failure(log, str(error))
            raise

    def collect(self) -> None:
        self._write_results()
        self._stamp.touch()

    def finish(self) -> None:
        self._cluster.close()

    def finish_after_error(self) -> None:
        """Compare what there is if members failed; but not if the run was cut short."""
        members = self.ensemble.members
        missing = members.keys() - self.folder.finished_ids()
        failed = {member.id for member in _members_of(self._workflow.scheduler.failed, members)}
        interrupted = self._dispatcher and self._dispatcher.pool.interrupted
        if interrupted:
            console.print("Interrupted. The same command resumes.")
        elif missing and missing <= failed:
            self._write_results()
            console.print(f"Failed: {len(missing)}. The same command retries only those members.")
        self._cluster.close()

    def _write_results(self) -> None:
        from modesplit_ensemble.results.reading import read_points

        self.folder.remove_stamps()
        if self._dispatcher:
            self._dispatcher.progress.stop()
        readings = read_points(self.ensemble, self._dispatcher.pool if self._dispatcher else None)
        # Workers take seconds to leave, which the comparison need not wait for.
        with ThreadPoolExecutor(1) as background:
            closing = background.submit(self._cluster.close)
            from modesplit_ensemble.results.collection import write_results

            write_results(self.ensemble, readings)
        closing.result()

    def _hush(self) -> None:
        output = self._workflow.output_settings
        if not (output.verbose or output.dryrun):
            hush(logger, repeated=(MemberFailedError.__name__, "job_error", "Look above"))


def _request(workflow: Any, default: str | None) -> Request:
    """The file and overrides on Snakemake's command line, which we read again as YAML 1.2."""
    given = workflow.config_settings
    files = given.configfiles or ([default] if default else [])
    if len(files) != 1:
        raise InputError("give one --configfile; to change some of its settings, add --config")
    return Request(file=Path(files[0]), overrides=tuple(given.config_args or ()))


def _members_of(jobs: Iterable[Any], members: dict[str, Member]) -> list[Member]:
    return [members[job.wildcards.member] for job in jobs if job.rule.name == MEMBER_RULE]
