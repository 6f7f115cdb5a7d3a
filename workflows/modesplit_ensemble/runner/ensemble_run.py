"""The steps of running an ensemble, from taking its folder to writing its comparison."""

import threading
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

from modesplit.errors import InputError, OutputError, StoppedError
from modesplit.io.failures import explaining_failure
from modesplit.runs.resource_checks import require_disk, require_memory
from modesplit.system.resources import available_cores
from modesplit_ensemble.execution import stale_results
from modesplit_ensemble.execution.member import MemberFailedError, record_failure
from modesplit_ensemble.execution.run_context import RunContext
from modesplit_ensemble.execution.study_runner import StudyRunner
from modesplit_ensemble.sweep.ensemble import Ensemble, Member
from modesplit_ensemble.sweep.request import Request
from modesplit_ensemble.sweep.studies import studies_of
from modesplit_ensemble.terminal import error_console

if TYPE_CHECKING:
    from modesplit_ensemble.cluster.pool import WorkerPool
    from modesplit_ensemble.execution.dispatch import Dispatcher


@dataclass(frozen=True)
class Shortfall:
    """The ids of the members and of the searches that a comparison had to do without."""

    members: list[str]
    searches: list[str]

    def __bool__(self) -> bool:
        return bool(self.members or self.searches)


class EnsembleRun:
    """One attempt to finish an ensemble. Its caller decides when each step is taken.

    Making one changes nothing, either on the disk or in this process.
    """

    def __init__(self, request: Request, ensemble: Ensemble, context: RunContext) -> None:
        self.request, self.ensemble, self.folder = request, ensemble, ensemble.folder
        self.context = context
        self.stamp = self.folder.stamp(ensemble.fingerprint)
        self.dispatcher: Dispatcher | None = None
        self._cluster = ExitStack()
        self._pool: WorkerPool | None = None
        self._abandoned = False

    @contextmanager
    def holding_folder(self) -> Iterator[None]:
        """Lock the folder and discard unsound results. Afterwards, stop the workers and unlock."""
        with ExitStack() as stack:
            stack.callback(self.context.leave)
            stack.enter_context(self._cluster)
            self.context.take(self.folder)
            self.keep_earlier_comparison()
            stale_results.discard_what_is_unsound(self.ensemble, self.stamp)
            yield

    def keep_earlier_comparison(self, dry_run: bool = False) -> None:
        """Copy a comparison that had other fixed settings, before anything can replace it."""
        if self.folder.comparison.exists() and not self.stamp.exists():
            from modesplit_ensemble.results.comparing import keeping  # It loads xarray.

            keeping.keep_earlier_comparison(self.ensemble, dry_run)

    def missing_members(self) -> list[Member]:
        """The members that have no history in the folder."""
        finished = self.folder.finished_ids()
        return [member for member in self.ensemble.members.values() if member.id not in finished]

    def prepare(self, due: Sequence[Member], on_this_machine: bool = True) -> None:
        """Check that there is room for these members, and make their folders.

        The memory of other machines is known only once their workers have started.
        """
        largest = max(due, key=lambda member: member.plan.memory_bytes)
        try:
            require_disk(sum(member.plan.disk_bytes for member in due), self.folder.path)
            if on_this_machine and not self.request.names_a_cluster:
                require_memory(largest.plan.memory_bytes, f"grid: {largest.id} needs about")
        except InputError as error:
            raise InputError.listing(self.request.source, [str(error)]) from None
        self.folder.prepare()
        self.folder.remove_stamps()

    def start_cluster(self, due: Sequence[Member], cores: int, threads: int | None) -> "Dispatcher":
        """Start the workers and compile the kernels. Raises `ClusterError` if they do not start."""
        from modesplit_ensemble.execution.dispatch import dispatching

        cores = min(cores, available_cores())
        self.dispatcher = self._cluster.enter_context(
            dispatching(due, self.request, self.folder, cores, threads, self._use)
        )
        return self.dispatcher

    def stop_cluster(self) -> None:
        """Stop the workers, if there are any, before the folder is given up."""
        self.dispatcher = None
        self._cluster.close()

    def run_members(
        self,
        ranked: Sequence[tuple[Member, float]],
        on_end: Callable[[Member, bool], None] = lambda member, finished: None,
    ) -> bool:
        """Run members with these priorities on the cluster, and say whether all finished."""
        assert self.dispatcher

        def run(member: Member) -> bool:
            on_end(member, finished := self.run_member(member))
            return finished

        self.dispatcher.pool.on_error = self._stop_if_disk_is_full
        decisions = threading.Semaphore(0)
        self.dispatcher.enqueue(ranked, decisions.release)
        # A member gets a thread only once it has a worker, or has been refused one.
        running: list[Future[bool]] = []
        with ThreadPoolExecutor(len(ranked)) as threads:
            while len(running) < len(ranked):
                decisions.acquire()
                for member_id in self.dispatcher.take_decided():
                    running.append(threads.submit(run, self.ensemble.members[member_id]))
        self.dispatcher.progress.stop()
        endings = [future.result() for future in running]
        return all(endings)

    def run_member(self, member: Member) -> bool:
        """Run a member that the dispatcher has in its queue, and say whether it finished.

        A failure is recorded in its log. A full disk or a lost lock stops the whole run.
        """
        from modesplit_ensemble.cluster.pool import ClusterError

        assert self.dispatcher
        try:
            self.dispatcher.run(member)
        except MemberFailedError as error:
            record_failure(self.folder.log(member.id), str(error))
        except StoppedError:
            self.context.stop(None if self.context.stopping else self.context.disturbance())
        except OutputError as error:
            self.context.stop(error)
        except ClusterError:
            pass  # `blame_lost_cluster` records it, for the members that never started too.
        else:
            return True
        return False

    def blame_lost_cluster(self, missing: Collection[str]) -> bool:
        """If the cluster was lost, say so, and record that as these members' failure."""
        if not (missing and self.dispatcher and (failure := self.dispatcher.pool.failure)):
            return False
        error_console.print(f"The cluster was lost: {failure}")
        for member_id in set(missing) - self.dispatcher.progress.ended:
            record_failure(self.folder.log(member_id), failure)
        return True

    def compare(self, cores: int | None) -> Shortfall:
        """Carry out the studies, stop the workers, and write the products from what there is.

        If no cluster runs, one of at most `cores` is started where it pays, which may raise
        `ClusterError`. With None, all is done in this process. The stamp is written only if
        nothing is missing.
        """
        from modesplit_ensemble.results.reading import read_points

        self.context.wind_down = None
        self.folder.remove_stamps()
        if self.dispatcher:
            self.dispatcher.progress.stop()
        stale_results.discard_damaged_members(self.ensemble)
        studies = StudyRunner(studies_of(self.ensemble), self.folder, keep=True)
        pool = self.dispatcher.pool if self.dispatcher else self._workers_for(studies, cores)
        self._use(pool)
        findings = studies.run(pool)
        self._end_if_abandoned()
        readings = read_points(self.ensemble, pool)
        self._end_if_abandoned()
        # Workers take seconds to leave, which the comparison need not wait for.
        with ThreadPoolExecutor(1) as background:
            closing = background.submit(self._cluster.close)
            from modesplit_ensemble.runner.collection import write_results

            write_results(self.ensemble, readings, findings)
        closing.result()
        shortfall = Shortfall(
            members=[member.id for member in self.missing_members()],
            searches=[study.id for study in studies.due if study.is_search],
        )
        if not shortfall:
            with explaining_failure(self.stamp):
                self.stamp.touch()
        return shortfall

    def abandon(self) -> None:
        """Wait for no worker any longer, so that the step under way raises `StoppedError` soon.

        Any thread may call this.
        """
        self._abandoned = True
        if self._pool:
            self._pool.abandon()

    def _stop_if_disk_is_full(self, error: Exception) -> None:
        if isinstance(error, OutputError) and self.dispatcher:
            self.context.stop(error)
            self.dispatcher.pool.interrupt()

    def _use(self, pool: "WorkerPool | None") -> None:
        self._pool = pool
        self._end_if_abandoned()

    def _end_if_abandoned(self) -> None:
        if self._abandoned:
            raise StoppedError("interrupted")

    def _workers_for(self, studies: StudyRunner, cores: int | None) -> "WorkerPool | None":
        from modesplit_ensemble.results.own_measures import measuring_workers

        if cores is None:
            return None
        cores = min(cores, available_cores())
        interruptible = self.context.give_up is not None
        pool = self._cluster.enter_context(studies.workers(self.request, cores, interruptible))
        return pool or self._cluster.enter_context(
            measuring_workers(self.ensemble, self.request, cores)
        )
