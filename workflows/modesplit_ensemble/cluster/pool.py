"""Handing work to the workers of a cluster, one piece to a worker at a time."""

import queue
import signal
import time
from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError
from types import FrameType
from typing import Any, TypeVar

from distributed import Client, KilledWorker, Scheduler, get_worker
from distributed.comm import CommClosedError

from modesplit_ensemble.cluster.configuration import START_SECONDS

Result = TypeVar("Result")

_POLL_SECONDS = 0.2
_PROGRESS_SECONDS = 0.5
_PROGRESS_TOPIC = "modesplit-progress"


class ClusterError(RuntimeError):
    """The cluster did not start, or lost the work that it was given."""


class WorkerPool:
    """Lets many threads each borrow a worker.

    Dask blames a worker's death on all the tasks that it held, waiting ones too, so none is given
    a second. Workers are known by name, which a nanny keeps when it restarts one.
    """

    def __init__(
        self, client: Client, names: Iterable[Any], check_alive: Callable[[], None] = lambda: None
    ) -> None:
        self._client = client
        self._check_alive = check_alive
        self._idle: queue.SimpleQueue[Any] = queue.SimpleQueue()
        for name in names:
            self._idle.put(name)
        self.size = self._idle.qsize()
        self.interrupted = False

    def call(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Run the function on the next idle worker, and wait for its result."""
        name = self._idle.get()
        try:
            address = self._wait_for(name)
            future = self._client.submit(function, *arguments, workers=[address], pure=False)
            while True:
                try:
                    return future.result(timeout=_POLL_SECONDS)
                except TimeoutError:
                    if future.status == "error":
                        raise future.exception() from None
                    self._check()
        except KilledWorker as error:
            raise ClusterError("its worker died: it was killed, or ran out of memory") from error
        except (CancelledError, CommClosedError) as error:
            raise ClusterError("the cluster's scheduler was lost") from error
        finally:
            self._idle.put(name)

    def interrupt(self, number: int, frame: FrameType | None) -> None:
        """A handler for Ctrl-C that makes every call give up: Snakemake waits for its jobs."""
        self.interrupted = True
        signal.default_int_handler(number, frame)

    def on_progress(self, handler: Callable[[str, float], None]) -> None:
        """Pass on what each `ProgressSender` reports."""
        self._client.subscribe_topic(_PROGRESS_TOPIC, lambda event: handler(*event[1]))

    def _wait_for(self, name: Any) -> str:
        """The worker's address, which changes if its nanny has to restart it."""
        deadline = time.monotonic() + START_SECONDS
        while time.monotonic() < deadline:
            self._check()
            if address := self._client.run_on_scheduler(_address_of, name):
                return address
            time.sleep(_POLL_SECONDS)
        raise ClusterError(f"worker {name} died and was not restarted")

    def _check(self) -> None:
        if self.interrupted:
            raise ClusterError("interrupted")
        self._check_alive()


def _address_of(name: Any, dask_scheduler: Scheduler) -> str | None:
    return dask_scheduler.aliases.get(name)


class ProgressSender:
    """Called on a worker with the fraction of a member that is done. It sends only a few."""

    def __init__(self, member_id: str) -> None:
        self._member_id = member_id
        self._due: float | None = None

    def __call__(self, fraction: float) -> None:
        now = time.monotonic()
        if self._due is not None:
            if now < self._due:
                return
            get_worker().log_event(_PROGRESS_TOPIC, (self._member_id, float(fraction)))
        self._due = now + _PROGRESS_SECONDS
