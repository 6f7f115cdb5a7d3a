"""What dask-mpi calls on a rank, once it has started the scheduler."""

import asyncio
from contextlib import AbstractAsyncContextManager, nullcontext, suppress
from pathlib import Path
from typing import Any

import dask
from distributed import Nanny, Scheduler, SchedulerPlugin, Worker

from modesplit_ensemble.cluster import tls

_WORKER_SECONDS = 5
_on_this_rank: list[Nanny | Worker] = []


class _NoWorker:
    async def finished(self) -> None:
        pass


def take_role(
    role: str, ready_file: str | None, **options: Any
) -> AbstractAsyncContextManager[Any]:
    """Stands in for dask-mpi's worker class."""
    from mpi4py import MPI

    # MPI has done its part. Ending it closes its ports, which no key protects, and leaves a
    # process that is safe to fork.
    MPI.Finalize()
    if ready_file:
        Path(ready_file).touch()
    if role == "none":
        return nullcontext(_NoWorker())
    options["security"] = tls.IsolatingSecurity()
    _on_this_rank.append(Nanny(**options) if role == "nanny" else Worker(**options))
    return _on_this_rank[0]


class _EndWithDriver(SchedulerPlugin):
    """Closes the cluster when its first client leaves, or never comes."""

    def __init__(self, scheduler: Scheduler) -> None:
        self._scheduler = scheduler
        self._driver: str | None = None
        seconds = dask.config.get("modesplit.start-seconds")
        self._waiting = asyncio.get_running_loop().call_later(seconds, self._close)

    def add_client(self, scheduler: Scheduler, client: str) -> None:
        self._waiting.cancel()
        self._driver = self._driver or client

    def remove_client(self, scheduler: Scheduler, client: str) -> None:
        if client == self._driver:
            self._close()

    def _close(self) -> None:
        self._scheduler.loop.add_callback(_close_cluster, self._scheduler)


async def _close_cluster(scheduler: Scheduler) -> None:
    """Workers first: dask-mpi drops the one on the scheduler's rank when the scheduler ends."""
    for address in list(scheduler.workers):
        scheduler.close_worker(address)
    with suppress(TimeoutError):
        async with asyncio.timeout(_WORKER_SECONDS):
            for server in _on_this_rank:
                await server.finished()
    await scheduler.close(reason="the driver is gone")


def dask_setup(scheduler: Scheduler) -> None:
    tls.isolate_scheduler(scheduler)
    scheduler.add_plugin(_EndWithDriver(scheduler))
