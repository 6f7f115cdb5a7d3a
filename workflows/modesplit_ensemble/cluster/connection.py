"""Starting or joining whichever cluster was asked for."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from modesplit_ensemble.cluster.attached import attached_cluster
from modesplit_ensemble.cluster.local import local_pool
from modesplit_ensemble.cluster.mpi import mpi_cluster
from modesplit_ensemble.cluster.pool import WorkerPool
from modesplit_ensemble.cores import share_cores
from modesplit_ensemble.store.folder import ResultsFolder
from modesplit_ensemble.sweep.request import Request


@contextmanager
def open_pool(
    request: Request, work: Sequence[int], cores: int, threads: int | None, folder: ResultsFolder
) -> Iterator[tuple[WorkerPool, int, str]]:
    """The workers, the threads of each, and words for them such as "2 local Dask workers".

    `work` holds the cell-steps of each member that is due, and `cores` those of this machine.
    """
    if request.mpi:
        with mpi_cluster(request.mpi, threads or 1, folder.log("dask-mpi")) as (pool, given):
            yield pool, given, f"{pool.size} of {request.mpi.workers} dask-mpi workers"
    elif request.attach:
        with attached_cluster(request.attach, work, threads, folder.path) as (pool, given):
            yield pool, given, f"{pool.size} workers of {request.attach.scheduler}"
    else:
        workers, threads = share_cores(work, cores, threads)
        with local_pool(workers, threads) as pool:
            yield pool, threads, f"{pool.size} local Dask workers"
