"""A cluster of processes on this machine."""

import logging
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from multiprocessing import resource_tracker

import dask
from distributed import Client, LocalCluster

from modesplit.system.process_state import variables_restored
from modesplit_ensemble import signals
from modesplit_ensemble.cluster import configuration, tls
from modesplit_ensemble.cluster.nanny import TidyNanny
from modesplit_ensemble.cluster.pool import MOST_LOST_WORKERS, ClusterError, WorkerPool


@contextmanager
def local_pool(workers: int, threads: int) -> Iterator[WorkerPool]:
    """Workers on the loopback interface, behind TLS keys that exist only for this run.

    They are deaf to the stop signals, which would end them before their members had checkpoints.
    """
    _start_resource_tracker()
    with ExitStack() as stack:
        stack.enter_context(dask.config.set(configuration.WHILE_RUNNING_LOCALLY))
        cluster = stack.enter_context(_start(workers, threads))
        yield WorkerPool(
            stack.enter_context(Client(cluster, set_as_default=False)), cluster.workers
        )


def _start(workers: int, threads: int) -> LocalCluster:
    """Dask gives up the whole cluster if one worker is killed while it starts."""
    # A nanny drops this key from its worker's configuration if the user has a client of their own.
    scheduler = {"DASK_SCHEDULER": configuration.DASK_CONFIGURATION["scheduler"]}
    for _ in range(MOST_LOST_WORKERS):
        try:
            with signals.blocked(), dask.config.set(configuration.DASK_CONFIGURATION):
                return LocalCluster(
                    n_workers=workers,
                    threads_per_worker=1,
                    processes=True,
                    memory_limit=0,
                    host=configuration.LOOPBACK,
                    security=tls.IsolatingSecurity.temporary(),
                    dashboard_address=configuration.HTTP_ADDRESS,
                    scheduler_kwargs={"dashboard": False},
                    silence_logs=logging.CRITICAL,
                    worker_class=TidyNanny,
                    env=configuration.worker_environment(threads) | scheduler,
                )
        except RuntimeError as error:
            cause = error.__cause__ or error
    raise ClusterError(
        f"local workers failed to start {MOST_LOST_WORKERS} times ({cause}); they may have been "
        "killed, or have run out of memory"
    )


def _start_resource_tracker() -> None:
    """Left to start itself, it would unblock the signals, and warn of a killed run's semaphores."""
    with variables_restored(["PYTHONWARNINGS"]), signals.blocked():
        os.environ["PYTHONWARNINGS"] = "ignore"
        resource_tracker.ensure_running()
