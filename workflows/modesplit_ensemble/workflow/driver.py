"""The logic behind the Snakemake rules."""

import atexit
import gc
import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from snakemake_interface_common.exceptions import WorkflowError

from modesplit.errors import InputError, OutputError, loading_plugins_by
from modesplit.settings.documents.reading import parse_value
from modesplit.system.cache_folders import give_matplotlib_a_cache
from modesplit.system.resources import node_memory
from modesplit_ensemble import signals
from modesplit_ensemble.execution import separate_jobs, stale_results
from modesplit_ensemble.execution.member import compile_kernels
from modesplit_ensemble.execution.run_context import RunContext
from modesplit_ensemble.rules import PROFILE
from modesplit_ensemble.runner.ensemble_run import EnsembleRun
from modesplit_ensemble.store.stop_flag import TOKEN_VARIABLE
from modesplit_ensemble.sweep.ensemble import Member, build_ensemble, kernel_needs
from modesplit_ensemble.sweep.older_members import KEEP_CONFIG, read_keep_config
from modesplit_ensemble.sweep.request import REQUEST_VARIABLE, Request
from modesplit_ensemble.terminal import console, error_console
from modesplit_ensemble.workflow.engine import Engine, Execution, ReportedError

if TYPE_CHECKING:
    from modesplit_ensemble.execution.dispatch import Dispatcher

# How long remote jobs get for their checkpoints before they are cancelled.
_CHECKPOINT_SECONDS = 60


class Driver:
    """One ensemble inside one Snakemake process.

    With the default profile, jobs are threads that hand their member to a Dask worker. Otherwise
    each job is a Snakemake of its own, here or on another node, and runs its member itself.
    """

    def __init__(self, workflow: Any, default: str | None) -> None:
        self._engine = engine = Engine(workflow)
        self._dispatcher: Dispatcher | None = None
        self._compared = False
        give_matplotlib_a_cache()
        self._context = RunContext()
        if engine.is_main:
            self._context.listen_for_signals()
        # Searching all that is loaded for cycles would only delay the exit.
        atexit.register(gc.freeze)
        launched = os.environ.pop(REQUEST_VARIABLE, None)
        self._bad_input_status = 2 if launched else 1
        advice = "give --plugin FILE" if launched else "give --config plugin=FILE"
        with self._reporting(), loading_plugins_by(advice):
            self._request = (
                Request.model_validate_json(launched) if launched else _request(workflow, default)
            )
            self.ensemble = build_ensemble(self._request)
        self._run = EnsembleRun(self._request, self.ensemble, self._context)
        self.folder, self._members = self.ensemble.folder, self.ensemble.members
        # The products are not the rule's outputs, which Snakemake would delete before it runs.
        self.stamp = self._run.stamp
        self.histories = [str(self.folder.history(member)) for member in self._members]
        if engine.is_main:
            # Standard output belongs to Snakemake's own --dag, --summary and the like.
            error_console.print("\n".join(self.ensemble.describe()))
            engine.surround_execution(self._executing)
        else:
            self._job = separate_jobs.SeparateJob(self.folder, engine.is_remote_job)
        if launched:
            engine.hush()

    def _member(self, member_id: str) -> Member:
        """A separate job reads the experiment and its data again, and may find them changed."""
        if member_id not in self._members and not self._engine.is_main:
            self._job.refuse(member_id)
        return self._members[member_id]

    def priority(self, member_id: str) -> int:
        """Longest first, so that no worker is left with a long member at the end."""
        return self._member(member_id).work

    def memory_mb(self, member_id: str) -> int:
        return separate_jobs.memory_mb(self._member(member_id))

    def runtime_minutes(self, member_id: str) -> int:
        return separate_jobs.runtime_minutes(self._member(member_id))

    def start(self) -> None:
        """Called once there is work to do; never for a dry run."""
        signals.disarm()
        due = [self._members[member] for member in self._engine.due_members()]
        if self._execution.touch or not due:
            return
        self._run.prepare(due, on_this_machine=self._engine.is_local)
        self._engine.keep_file_times()
        if self._engine.jobs_are_threads:
            self._start_cluster(due)
        else:
            self._start_separate_jobs(due)
        # The jobs that a stop cuts short have not failed.
        self._engine.show_only(lambda _: self._may_start())
        self._context.wind_down = self._wind_down

    def run_member(self, member_id: str, threads: int) -> None:
        member = self._member(member_id)
        if not self._dispatcher:
            self._job.run(member, threads)
            return
        if not self._run.run_member(member):
            if self._dispatcher.pool.failure:
                self._engine.start_no_more_jobs()
            raise ReportedError

    def collect(self) -> None:
        if self._engine.is_main:
            self._context.wind_down = None
        else:
            self._engine.hush()
        try:
            self._write_results()
        except (InputError, OutputError) as error:
            error_console.print(str(error))
            raise ReportedError from None

    @contextmanager
    def _executing(self, execution: Execution) -> Iterator[None]:
        self._execution = execution
        with self._reporting(), ExitStack() as stack:
            if execution.dry_run:
                self._run.keep_earlier_comparison(dry_run=True)
                self._engine.force(stale_results.files_to_redo(self.ensemble, self.stamp))
                yield
                return
            stack.enter_context(self._run.holding_folder())
            assert self._context.stop_flag
            os.environ[TOKEN_VARIABLE] = self._context.stop_flag.token
            try:
                yield
            except WorkflowError as error:
                if "did not complete successfully" not in str(error):
                    raise
                self._finish_after_error()
                raise SystemExit(1) from None

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        """Give the user's errors as one line, where Snakemake would give a traceback."""
        try:
            yield
        except InputError as error:
            error_console.print(str(error))
            raise SystemExit(self._bad_input_status) from None
        except ReportedError:
            raise SystemExit(1) from None
        except OSError as error:
            error_console.print(str(error))
            raise SystemExit(1) from None

    def _start_cluster(self, due: list[Member]) -> None:
        from modesplit_ensemble.cluster.pool import ClusterError
        from modesplit_ensemble.workflow.job_selection import JobSelector

        engine = self._engine
        engine.hush()
        try:
            self._dispatcher = self._run.start_cluster(due, engine.cores, engine.chosen_threads)
        except ClusterError as error:
            error_console.print(f"The cluster did not start: {error}")
            raise SystemExit(1) from None
        selector = JobSelector(engine, self._dispatcher, self._members, self._may_start)
        # Threads start only as needed. A member that loses its worker keeps its thread meanwhile.
        engine.choose_jobs(selector, most=len(due) + 1)

    def _start_separate_jobs(self, due: list[Member]) -> None:
        engine, memory_mb = self._engine, None
        if engine.is_local:
            error_console.print(
                "This will be slow: without the default profile, every member starts a "
                f"Snakemake of its own. Add --workflow-profile {PROFILE}"
            )
            memory_mb = max(node_memory() // 10**6, *map(separate_jobs.memory_mb, due))
        compile_kernels(kernel_needs(due), engine.chosen_threads or 1)
        engine.guard_separate_jobs(self._may_start, memory_mb)

    def _may_start(self) -> bool:
        """A separate job that finds the disk full sets the stop flag itself."""
        stop_flag = self._context.stop_flag
        if self._context.wind_down and not self._dispatcher and stop_flag and stop_flag.is_set:
            self._context.stop(None)
        return not self._context.stopping

    def _wind_down(self) -> None:
        if self._dispatcher:
            self._dispatcher.pool.interrupt()
        self._engine.start_no_more_jobs()
        if not self._engine.is_local:
            # Snakemake would wait even for the jobs that are still in the queue.
            deadline = time.monotonic() + _CHECKPOINT_SECONDS
            while self.folder.is_being_written() and time.monotonic() < deadline:
                time.sleep(1)
            try:
                self._engine.cancel_remote_jobs()
            finally:
                self._context.end_now()

    def _finish_after_error(self) -> None:
        """Compare what there is if members failed; but not if the run was cut short."""
        if self._compared or not self._may_start():
            return
        self._context.wind_down = None
        missing = {member.id for member in self._run.missing_members()}
        if self._run.blame_lost_cluster(missing) or (
            missing and missing <= self._engine.failed_members()
        ):
            self._write_results()

    def _write_results(self) -> None:
        """Raises `ReportedError` afterwards if members are missing."""
        from modesplit_ensemble.cluster.pool import ClusterError

        self._compared, engine = True, self._engine
        try:
            shortfall = self._run.compare(
                engine.cores if engine.is_main and engine.jobs_are_threads else None
            )
        except ClusterError as error:
            error_console.print(f"The cluster did not start: {error}")
            raise ReportedError from None
        if failed := len(shortfall.members):
            console.print(f"Failed: {failed}. The same command retries only those members.")
        elif shortfall.searches:
            console.print("The same command retries the searches that failed.")
        if shortfall:
            raise ReportedError


def _request(workflow: Any, default: str | None) -> Request:
    """The file and overrides on Snakemake's command line, which we read again as YAML 1.2."""
    given = workflow.config_settings
    files = given.configfiles or ([default] if default else [])
    if len(files) != 1:
        raise InputError("give one --configfile; to change some of its settings, add --config")
    plugins: list[object] = []
    overrides, keep = [], False
    for argument in given.config_args or ():
        key, _, text = argument.partition("=")
        if key == "plugin":
            plugins += parse_value(text) if text.startswith("[") else [text]
        elif key == KEEP_CONFIG:
            keep = read_keep_config(text)
        else:
            overrides.append(argument)
    paths = tuple(Path(str(plugin)) for plugin in plugins)
    return Request(
        file=Path(files[0]), overrides=tuple(overrides), plugins=paths, keep_members=keep
    )
