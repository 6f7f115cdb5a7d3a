"""A cluster of processes on this machine."""

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from multiprocessing import resource_tracker
from types import ModuleType

import dask
from distributed import Client, LocalCluster

from modesplit_ensemble import signals
from modesplit_ensemble.cluster import configuration, tls
from modesplit_ensemble.cluster.pool import MOST_LOST_WORKERS, ClusterError, WorkerPool


@contextmanager
def local_pool(workers: int, threads: int) -> Iterator[WorkerPool]:
    """Workers on the loopback interface, behind TLS keys that exist only for this run.

    They are deaf to the stop signals, which would end them before their members had checkpoints.
    """
    tls.isolate_connections()
    _start_resource_tracker()
    with ExitStack() as stack:
        stack.enter_context(dask.config.set(configuration.DASK_CONFIGURATION))
        stack.enter_context(_without_main_script())
        cluster = stack.enter_context(_start(workers, threads))
        yield WorkerPool(
            stack.enter_context(Client(cluster, set_as_default=False)), cluster.workers
        )


def _start(workers: int, threads: int) -> LocalCluster:
    """Dask gives up the whole cluster if one worker is killed while it starts."""
    for _ in range(MOST_LOST_WORKERS):
        try:
            with signals.blocked():
                return LocalCluster(
                    n_workers=workers,
                    threads_per_worker=1,
                    processes=True,
                    memory_limit=0,
                    host=configuration.LOOPBACK,
                    security=True,
                    dashboard_address=configuration.HTTP_ADDRESS,
                    scheduler_kwargs={"dashboard": False},
                    silence_logs=logging.CRITICAL,
                    plugins=[tls.IsolatingPlugin()],
                    env=configuration.worker_environment(threads),
                )
        except RuntimeError as error:
            cause = error.__cause__ or error
    raise ClusterError(
        f"local workers failed to start {MOST_LOST_WORKERS} times ({cause}); they may have been "
        "killed, or have run out of memory"
    )


@contextmanager
def _without_main_script() -> Iterator[None]:
    """Each new worker would import it, and with it all of Snakemake. So would a restarted one."""
    main, stand_in = sys.modules["__main__"], ModuleType("__main__")
    vars(stand_in).update(vars(main), __spec__=None, __file__=None)
    sys.modules["__main__"] = stand_in
    try:
        yield
    finally:
        sys.modules["__main__"] = main


def _start_resource_tracker() -> None:
    """Left to start itself, it would unblock the signals, and warn of a killed run's semaphores."""
    before = os.environ.get("PYTHONWARNINGS")
    os.environ["PYTHONWARNINGS"] = "ignore"
    try:
        with signals.blocked():
            resource_tracker.ensure_running()
    finally:
        del os.environ["PYTHONWARNINGS"]
        os.environ.update({} if before is None else {"PYTHONWARNINGS": before})
