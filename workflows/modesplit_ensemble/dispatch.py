"""Running the members that are due on a Dask cluster."""

import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress

from modesplit_ensemble.cluster.local import local_pool
from modesplit_ensemble.cluster.mpi import mpi_pool
from modesplit_ensemble.cluster.pool import ClusterError, ProgressSender, WorkerPool
from modesplit_ensemble.cores import share_cores
from modesplit_ensemble.ensemble import Member, kernel_needs
from modesplit_ensemble.folder import ResultsFolder
from modesplit_ensemble.member import MemberFailedError, compile_kernels, run_member
from modesplit_ensemble.request import MpiOptions
from modesplit_ensemble.terminal import EnsembleProgress


class Dispatcher:
    """A running cluster and its progress bar. Any number of threads may call `run`."""

    def __init__(
        self, pool: WorkerPool, progress: EnsembleProgress, folder: ResultsFolder, threads: int
    ) -> None:
        self.pool = pool
        self.progress = progress
        self._folder = ResultsFolder(folder.path.absolute())
        self._threads = threads

    def run(self, member: Member) -> None:
        paths = self._folder.history(member.id), self._folder.log(member.id)
        arguments = member.settings, *paths, self._threads, ProgressSender(member.id)
        try:
            ending = self.pool.call(run_member, *arguments)
        except Exception as error:
            known = isinstance(error, MemberFailedError | ClusterError)
            reason = str(error) if known else f"{type(error).__name__}: {error}"
            if not self.pool.interrupted:
                self.progress.end(member.id, f"failed: {reason}")
            raise MemberFailedError(reason) from error
        self.progress.end(member.id, ending)


@contextmanager
def dispatching(
    members: Sequence[Member],
    folder: ResultsFolder,
    cores: int,
    threads: int | None,
    mpi: MpiOptions | None,
) -> Iterator[Dispatcher]:
    """Start the members' workers and compile what they need; stop the workers afterwards."""
    if mpi:
        threads = threads or 1
        cluster = mpi_pool(mpi, threads, folder.log("dask-mpi"))
    else:
        workers, threads = share_cores([member.work for member in members], cores, threads)
        cluster = local_pool(workers, threads)
    with ExitStack() as stack:
        progress = stack.enter_context(EnsembleProgress({m.id: m.work for m in members}))
        pool = stack.enter_context(cluster)
        pool.on_progress(progress.advance)
        progress.announce("Preparing kernels; they are compiled only the first time.")
        # A worker compiles, since its processor may not be the driver's, before any member runs.
        # If it cannot, each member reports that for itself.
        with suppress(Exception):
            pool.call(compile_kernels, kernel_needs(members), threads)
        kind = f"of {mpi.ranks - 1} dask-mpi" if mpi else "local Dask"
        progress.announce(f"Running on {pool.size} {kind} workers, threads in each: {threads}.")
        if threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGINT, pool.interrupt)
        yield Dispatcher(pool, progress, folder, threads)
