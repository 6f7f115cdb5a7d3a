"""Carrying out the jobs of our rules, from the first that starts to the last that ends."""

import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from modesplit_ensemble.execution.member import compile_kernels
from modesplit_ensemble.rules import MEMBER_RULE, is_ours, runs_a_member
from modesplit_ensemble.store.integrity import note_touch
from modesplit_ensemble.sweep.ensemble import Member, kernel_needs
from modesplit_ensemble.terminal import error_console
from modesplit_ensemble.workflow import patches
from modesplit_ensemble.workflow.commentary import Commentary
from modesplit_ensemble.workflow.experiment import Experiment, ReportedError
from modesplit_ensemble.workflow.stopping import WorkflowContext

# How long remote jobs get for their checkpoints before they are cancelled.
_CHECKPOINT_SECONDS = 60


class JobRunner:
    """The experiments of one Snakemake process, by the paths of their folders.

    They have Dask workers one after another. Under a remote executor each member is a Snakemake of
    its own, and this only prepares for them and stops them.
    """

    def __init__(
        self, workflow: Any, experiments: Mapping[str, Experiment], context: WorkflowContext
    ) -> None:
        self._workflow, self._experiments, self._context = workflow, experiments, context
        self.commentary = Commentary(experiments, lambda: context.stopping)
        # What ended jobs on another thread, and is not the fault of a member.
        self.error: Exception | None = None

    def experiment_of(self, wildcards: Any) -> Experiment:
        """The rules have no wildcard for the folder if there is only one."""
        return self._experiments[wildcards.get("folder") or next(iter(self._experiments))]

    def admit(self) -> bool:
        """Prepare for the jobs that are due, and say whether any more may start."""
        is_due = any(map(is_ours, self._workflow.dag.needrun_jobs()))
        self._context.keep_signals(is_due or self.commentary.is_all_ours)
        for experiment in self._experiments.values():
            if experiment.is_needed and not experiment.is_begun:
                self._begin(experiment)
        if self._is_stopping():
            # The scheduler is locked while it asks.
            threading.Thread(target=patches.start_no_more_jobs, args=[self._workflow]).start()
            return False
        return True

    def run_jobs(self, jobs: Sequence[Any], report: Callable[[Any, bool], None]) -> None:
        """Comparisons come first, and then the experiment with the most urgent member."""
        unreported = set(jobs)

        def end(job: Any, succeeded: bool) -> None:
            unreported.remove(job)
            report(job, succeeded)

        try:
            for job in jobs:
                if not (runs_a_member(job) or self._context.stopping):
                    with suppress(ReportedError):
                        self.collect(self.experiment_of(job.wildcards))
                        end(job, True)
            ranked = sorted(jobs, key=lambda job: job.priority, reverse=True)
            for experiment, own in self._member_jobs(ranked).items():
                if not (self._context.stopping or self.error):
                    self._run_members(experiment, own, end)
        except Exception as error:
            self.error = error
        finally:
            for job in unreported:
                report(job, False)

    def note_success(self, job: Any) -> None:
        """Snakemake has touched the outputs, which need not be read again on that account."""
        folder = self.experiment_of(job.wildcards).folder
        for path in map(Path, job.output):
            note_touch(path, folder.checksum(path.stem if runs_a_member(job) else path.name))

    def collect(self, experiment: Experiment) -> None:
        is_local = self._workflow.is_main_process and self._workflow.local_exec
        if is_local or not any(map(runs_a_member, self._workflow.dag.needrun_jobs())):
            self._context.wind_down = None
        experiment.write_products(self._workflow.cores if is_local else None)

    def compare_despite_failures(self) -> None:
        """Snakemake starts no job whose input failed, but the other members are worth comparing."""
        if self._is_stopping():
            return
        self._context.wind_down = None
        dag = self._workflow.dag
        comparisons = [job for job in dag.needrun_jobs() if is_ours(job) and not runs_a_member(job)]
        wanted = [self.experiment_of(job.wildcards) for job in comparisons]
        for experiment, failed in self._member_jobs(patches.failed_jobs(self._workflow)).items():
            if experiment in wanted and experiment.lacks_only(failed):
                with suppress(ReportedError):
                    self.collect(experiment)

    def _member_jobs(self, jobs: Iterable[Any]) -> dict[Experiment, dict[str, Any]]:
        """The jobs that run members, by experiment and by the member's id."""
        found: dict[Experiment, dict[str, Any]] = defaultdict(dict)
        for job in filter(runs_a_member, jobs):
            found[self.experiment_of(job.wildcards)][job.wildcards.member] = job
        return found

    def _threads(self, jobs: Mapping[str, Any]) -> int | None:
        """The threads of a member, if the user set them."""
        is_set = MEMBER_RULE in self._workflow.resource_settings.overwrite_threads
        return next(iter(jobs.values())).threads if is_set else None

    def _begin(self, experiment: Experiment) -> None:
        experiment.is_begun = True
        if jobs := self._member_jobs(self._workflow.dag.needrun_jobs()).get(experiment):
            due = [experiment.members[member] for member in jobs]
            experiment.prepare(due, on_this_machine=self._workflow.local_exec)
            if not self._workflow.local_exec:
                compile_kernels(kernel_needs(due), self._threads(jobs) or 1)
                self._wait_for_checkpoints_of(experiment)

    def _run_members(
        self, experiment: Experiment, jobs: Mapping[str, Any], end: Callable[[Any, bool], None]
    ) -> None:
        from modesplit_ensemble.cluster.pool import ClusterError

        for other in self._experiments.values():
            if other is not experiment:
                other.stop_cluster()
        ranked = [(experiment.members[member], job.priority) for member, job in jobs.items()]
        if not experiment.dispatcher:
            due = [member for member, _ in ranked]
            try:
                experiment.start_cluster(due, self._workflow.cores, self._threads(jobs))
            except ClusterError as error:
                error_console.print(f"The cluster did not start: {error}")
                raise ReportedError from None

        def on_end(member: Member, finished: bool) -> None:
            end(jobs[member.id], finished)

        self._wait_for_checkpoints_of(experiment)
        self.commentary.members_are_running = True
        experiment.run_members(ranked, on_end)
        self.commentary.members_are_running = False
        if not self._is_stopping():
            self._context.wind_down = experiment.context.wind_down = None
            missing = jobs.keys() - experiment.folder.finished_ids()
            experiment.blame_lost_cluster(missing)

    def _wait_for_checkpoints_of(self, experiment: Experiment) -> None:
        """From now on, whatever stops this experiment stops them all, and lets members save."""
        self._context.wind_down = self._wind_down
        experiment.context.wind_down = lambda: self._context.stop(None)

    def _is_stopping(self) -> bool:
        """A separate job that finds the disk full sets the stop flag itself."""
        for experiment in self._experiments.values():
            context = experiment.context
            if context.stopping or (context.stop_flag and context.stop_flag.is_set):
                self._context.stop(None)
        return self._context.stopping

    def _wind_down(self) -> None:
        for experiment in self._experiments.values():
            if dispatcher := experiment.dispatcher:
                dispatcher.pool.interrupt()
        patches.start_no_more_jobs(self._workflow)
        if not self._workflow.local_exec:
            # Snakemake would wait even for the jobs that are still in the queue.
            deadline = time.monotonic() + _CHECKPOINT_SECONDS
            folders = [experiment.folder for experiment in self._experiments.values()]
            while any(own.is_being_written() for own in folders) and time.monotonic() < deadline:
                time.sleep(1)
            try:
                patches.cancel_remote_jobs(self._workflow)
            finally:
                self._context.end_now()
