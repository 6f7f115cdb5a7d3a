"""Starting or joining whichever cluster was asked for."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from modesplit_ensemble.cluster.local import local_pool
from modesplit_ensemble.cluster.mpi import mpi_pool
from modesplit_ensemble.cluster.pool import WorkerPool
from modesplit_ensemble.cores import share_cores
from modesplit_ensemble.folder import ResultsFolder
from modesplit_ensemble.request import Request


@contextmanager
def open_pool(
    request: Request, work: Sequence[int], cores: int, threads: int | None, folder: ResultsFolder
) -> Iterator[tuple[WorkerPool, int, str]]:
    """The workers, the threads of each, and words for them such as "2 local Dask workers".

    `work` holds the cell-steps of each member that is due, and `cores` those of this machine.
    """
    if request.mpi:
        threads = threads or 1
        with mpi_pool(request.mpi, threads, folder.log("dask-mpi")) as pool:
            yield pool, threads, f"{pool.size} of {request.mpi.ranks - 1} dask-mpi workers"
    else:
        workers, threads = share_cores(work, cores, threads)
        with local_pool(workers, threads) as pool:
            yield pool, threads, f"{pool.size} local Dask workers"
