"""A cluster of processes on this machine."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import dask
from distributed import Client, LocalCluster

from modesplit_ensemble.cluster import configuration
from modesplit_ensemble.cluster.pool import WorkerPool


@contextmanager
def local_pool(workers: int, threads: int) -> Iterator[WorkerPool]:
    """Workers on the loopback interface, behind TLS keys that exist only for this run."""
    with (
        dask.config.set(configuration.DASK_CONFIGURATION),
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            processes=True,
            memory_limit=0,
            host=configuration.LOOPBACK,
            security=True,
            dashboard_address=configuration.HTTP_ADDRESS,
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.CRITICAL,
            env=configuration.worker_environment(threads),
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield WorkerPool(client, cluster.workers)
