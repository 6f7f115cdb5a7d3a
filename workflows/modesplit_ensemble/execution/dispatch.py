"""Running the members that are due on a Dask cluster."""

import queue
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial

from modesplit.errors import OutputError, StoppedError
from modesplit_ensemble.cluster.connection import open_pool
from modesplit_ensemble.cluster.placement import Claim
from modesplit_ensemble.cluster.pool import (
    MOST_LOST_WORKERS,
    ClusterError,
    WorkerLostError,
    WorkerPool,
)
from modesplit_ensemble.cluster.progress import ProgressSender
from modesplit_ensemble.execution.member import (
    MemberFailedError,
    add_to_log,
    compile_kernels,
    load_solver,
    run_member,
)
from modesplit_ensemble.store.folder import ResultsFolder
from modesplit_ensemble.store.stop_flag import StopCheck, StopFlag
from modesplit_ensemble.sweep.ensemble import Member, kernel_needs
from modesplit_ensemble.sweep.request import Request
from modesplit_ensemble.terminal import EnsembleProgress, console, draws_bars


class Dispatcher:
    """A running cluster and its progress bar. Any number of threads may call `run`."""

    def __init__(
        self, pool: WorkerPool, progress: EnsembleProgress, stop_flag: StopFlag, threads: int
    ) -> None:
        self.pool = pool
        self.progress = progress
        self._stop_flag = stop_flag
        self._threads = threads
        self._claims: dict[str, Claim] = {}
        self._decided: queue.SimpleQueue[str] = queue.SimpleQueue()

    def enqueue(
        self, members: Iterable[tuple[Member, float]], on_decision: Callable[[], None]
    ) -> None:
        """Let members with these priorities wait for workers."""

        def note(member_id: str) -> None:
            self._decided.put(member_id)
            on_decision()

        claims = {
            member.id: Claim(priority, member.plan.memory_bytes, partial(note, member.id))
            for member, priority in members
        }
        self._claims |= claims
        self.pool.enqueue(claims.values())

    def take_decided(self) -> list[str]:
        """The members for which `run` has no more to wait, since the last call."""
        return [self._decided.get() for _ in range(self._decided.qsize())]

    def run(self, member: Member) -> None:
        try:
            ending = self._run_until_it_ends(member)
        except (StoppedError, OutputError):
            raise
        except Exception as error:
            if self.pool.interrupted:
                raise StoppedError("interrupted") from error
            if self.pool.failure:
                raise ClusterError(self.pool.failure) from error
            known = isinstance(error, MemberFailedError | ClusterError)
            reason = str(error) if known else f"{type(error).__name__}: {error}"
            self.progress.end(member.id, f"failed: {reason}")
            raise MemberFailedError(reason) from error
        self.progress.end(member.id, ending)

    def _run_until_it_ends(self, member: Member) -> str:
        claim, losses = self._claims.pop(member.id), 0
        sender = ProgressSender(member.id, self.pool.size) if draws_bars() else None
        arguments = member.id, member.settings, self._stop_flag.folder, self._threads
        while not self.pool.interrupted:
            try:
                return self.pool.run(
                    claim, run_member, *arguments, StopCheck(self._stop_flag), sender
                )
            except StoppedError:
                # Otherwise the member took a suspended driver for a dead one, and can go on.
                if self._stop_flag.is_set:
                    raise
            except WorkerLostError as error:
                losses += 1
                add_to_log(self._stop_flag.folder.log(member.id), str(error))
                if losses == MOST_LOST_WORKERS:
                    raise MemberFailedError(
                        f"{error} {losses} times: it was killed, or ran out of memory"
                    ) from error
                if not self.pool.interrupted:
                    console.print(f"{member.id}: {error}; it goes to the next free one.")
            claim = Claim(claim.priority, claim.memory_bytes)
            self.pool.enqueue([claim])
        raise StoppedError("interrupted")


def _warm_up(pool: WorkerPool, members: Sequence[Member], threads: int) -> None:
    """One worker compiles, since its processor may not be the driver's; others load the solver.

    If that fails, each member reports it for itself, so no result is asked for.
    """
    with ThreadPoolExecutor(pool.size) as callers:
        callers.submit(pool.call, compile_kernels, kernel_needs(members), threads)
        for _ in range(min(pool.size, len(members)) - 1):
            callers.submit(pool.call, load_solver)


@contextmanager
def dispatching(
    members: Sequence[Member],
    request: Request,
    folder: ResultsFolder,
    cores: int,
    threads: int | None,
    on_start: Callable[[WorkerPool], None] = lambda _: None,
) -> Iterator[Dispatcher]:
    """Start the members' workers and compile what they need; stop the workers afterwards."""
    work = {member.id: member.work for member in members}
    with ExitStack() as stack:
        progress = stack.enter_context(EnsembleProgress(work))
        cluster = open_pool(request, list(work.values()), cores, threads, folder)
        pool, threads, description = stack.enter_context(cluster)
        on_start(pool)
        if request.mpi:
            # MPICH catches SIGUSR1 in each rank, so a nanny's worker does not inherit its deafness.
            pool.ignore_stop_signals()
        largest = pool.measure_memory(request.memory_per_node)
        if draws_bars():
            pool.on_progress(progress.advance)
        progress.announce("Preparing kernels; they are compiled only the first time.")
        _warm_up(
            pool, [member for member in members if member.plan.memory_bytes <= largest], threads
        )
        if pool.interrupted:
            raise StoppedError("interrupted")
        progress.announce(f"Running on {description}, threads in each: {threads}.")
        yield Dispatcher(pool, progress, StopFlag.of_holder(folder), threads)
