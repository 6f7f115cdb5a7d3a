"""What every cluster shares: Dask's configuration, and the workers' options."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

LOOPBACK = "127.0.0.1"
# Schedulers and workers open an HTTP port even with no dashboard.
HTTP_ADDRESS = f"{LOOPBACK}:0"
START_SECONDS = 120

DASK_CONFIGURATION: dict[str, Any] = {
    # Otherwise xarray, on a worker, opens a client of its own and locks files across the cluster.
    "scheduler": "synchronous",
    # A member that kills its worker would kill the next one too.
    "distributed.scheduler.allowed-failures": 0,
    "distributed.scheduler.no-workers-timeout": f"{START_SECONDS}s",
    # Workers keep nothing in their scratch folders, whose file system may have no locks.
    "distributed.worker.use-file-locking": False,
    "distributed.scheduler.work-stealing": False,
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
    # Loading and running kernels holds the interpreter's lock for seconds at a time.
    "distributed.admin.tick.limit": "1h",
}
# After 15 s, a local cluster would close the nanny that is still restarting its worker. The pool
# decides how long to wait, and takes a worker back whenever it returns. Dask reads this key each
# time a worker is lost, and the others only when a scheduler or a worker starts.
WHILE_RUNNING_LOCALLY: dict[str, Any] = {"distributed.deploy.lost-worker-timeout": "365d"}


@contextmanager
def quiet_client() -> Iterator[None]:
    """A lost scheduler is reported as each member's failure, not as the client's tracebacks."""
    logger = logging.getLogger("distributed.client")
    before = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(before)


def worker_environment(threads: int) -> dict[str, str]:
    """Dask does not cap Numba's threads, and oversubscribed threads stall each other."""
    libraries = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
    return {"NUMBA_NUM_THREADS": str(threads), **dict.fromkeys(libraries, "1")}
