"""Handing work to the workers of a cluster, one piece to a worker at a time."""

import math
import signal
import threading
import time
from collections.abc import Callable, Hashable, Iterable
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any, TypeVar

from distributed import Client, Future, KilledWorker, Worker, WorkerPlugin
from distributed.comm import CommClosedError
from distributed.scheduler import NoValidWorkerError, NoWorkerError

from modesplit_ensemble.cluster import progress
from modesplit_ensemble.cluster.nodes import survey
from modesplit_ensemble.cluster.placement import Claim, Node, Placement
from modesplit_ensemble.cluster.plugin_transfer import with_plugins
from modesplit_ensemble.signals import DRIVER_SIGNALS

Result = TypeVar("Result")

# How long a nanny may take to bring its worker back.
RETURN_SECONDS = 45.0
# Work whose worker has died this often in one run is taken for the cause.
MOST_LOST_WORKERS = 3
_POLL_SECONDS = 0.5
_SCHEDULER_LOST = "the cluster's scheduler was lost"


class ClusterError(RuntimeError):
    """The cluster did not start, or can do no more."""


class WorkerLostError(ClusterError):
    """One worker died with its work. Others may be fine."""


class RefusedError(ClusterError):
    """A claim got no worker."""


class _IgnoreStopSignals(WorkerPlugin):
    def setup(self, worker: Worker) -> None:
        for number in DRIVER_SIGNALS:
            signal.signal(number, signal.SIG_IGN)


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
        self._names = set(names)
        self.size = len(self._names)
        self.interrupted = False
        self.failure = ""
        # Hears of an error before the worker that raised it is given other work.
        self.on_error: Callable[[Exception], None] = lambda error: None
        self._lock = threading.RLock()
        self._placement = Placement([Node(0, 0, set(self._names))])
        self._addresses: dict[Hashable, str] = {}
        self._restartable: set[Hashable] = set()
        self._deadlines: dict[Hashable, float] = {}
        self._dead: set[str] = set()
        self._wakers: dict[str, threading.Event] = {}
        self._take_roll()
        for name in self._names - self._addresses.keys():
            self._note_absence(name)
        threading.Thread(target=self._watch, name="workers", daemon=True).start()

    def measure_memory(self, limit: int | None) -> int:
        """Needed before any claim for memory. Returns the most that one claim can get.

        `limit` is the user's, for each node.
        """
        nodes = survey(self._client, dict(self._addresses), limit)
        with self._lock:
            self._placement = Placement(nodes)
            self._names = {name for node in nodes for name in node.workers}
            self._addresses = {n: a for n, a in self._addresses.items() if n in self._names}
            self._deadlines = {}
            for name in self._names - self._addresses.keys():
                self._note_absence(name)
        if not nodes:
            raise ClusterError("no worker answers; is modesplit installed where they run?")
        return max(node.largest_claim for node in nodes)

    def enqueue(self, claims: Iterable[Claim]) -> None:
        """Each claim must then be given to `run`, unless the pool is interrupted."""
        with self._lock:
            if self.interrupted or self.failure:
                for claim in claims:
                    claim.refuse(self.failure or "interrupted")
            else:
                self._placement.add(claims)

    def run(self, claim: Claim, function: Callable[..., Result], *arguments: Any) -> Result:
        """Wait for the claim's worker, run the function there, and wait for its result."""
        claim.decided.wait()
        if claim.refusal:
            raise RefusedError(claim.refusal)
        try:
            return self._run_on(claim.worker, function, arguments)
        except Exception as error:
            self.on_error(error)
            raise
        finally:
            with self._lock:
                self._placement.release(claim)

    def call(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Run the function on the next idle worker, and wait for its result."""
        claim = Claim(priority=math.inf)
        self.enqueue([claim])
        return self.run(claim, function, *arguments)

    def call_again_if_lost(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Like `call`, but the work goes to the next free worker if its own dies."""
        for _ in range(MOST_LOST_WORKERS - 1):
            with suppress(WorkerLostError):
                return self.call(function, *arguments)
        return self.call(function, *arguments)

    def interrupt(self) -> None:
        """Start nothing more. What runs goes on."""
        with self._lock:
            self.interrupted = True
            self.enqueue(self._placement.withdraw())

    def abandon(self) -> None:
        """Start nothing more, and wait no longer for what runs."""
        self.interrupt()
        self._fail("interrupted")

    def on_progress(self, handler: Callable[[str, float], None]) -> None:
        """Pass on what each `ProgressSender` reports."""
        self._client.subscribe_topic(progress.TOPIC, lambda event: handler(*event[1]))

    def ignore_stop_signals(self) -> None:
        """For restarted workers too. Not for a borrowed cluster, which it would change for good."""
        self._client.register_plugin(_IgnoreStopSignals())

    def _run_on(
        self, name: Hashable, function: Callable[..., Result], arguments: tuple[Any, ...]
    ) -> Result:
        waker = threading.Event()
        with self._lock:
            address = self._addresses.get(name, "")
            self._wakers[address] = waker
        try:
            self._check(name, address)
            future = self._submit(function, arguments, address)
            future.add_done_callback(lambda _: waker.set())
            try:
                waker.wait()
                return self._fetch(future, name, address)
            finally:
                future.release()
        except (KilledWorker, NoValidWorkerError, NoWorkerError) as error:
            with self._lock:
                self._dead.add(address)
                if self._addresses.get(name) == address:
                    self._note_absence(name)
            raise WorkerLostError("its worker died") from error
        except (CancelledError, CommClosedError) as error:
            self._fail(_SCHEDULER_LOST)
            raise ClusterError(self.failure) from error
        finally:
            if self._wakers.get(address) is waker:
                del self._wakers[address]

    def _submit(self, function: Callable[..., Any], arguments: Any, address: str) -> Future:
        if self._client.status != "running":
            raise CommClosedError
        return self._client.submit(
            *with_plugins(function, arguments), workers=[address], pure=False
        )

    def _fetch(self, future: Future, name: Hashable, address: str) -> Any:
        """A worker may die even after its work is done, and take the result with it."""
        while True:
            if not future.done():
                self._check(name, address)
            try:
                return future.result(timeout=_POLL_SECONDS)
            except TimeoutError:
                if future.status == "error":
                    raise future.exception() from None
                self._check(name, address)

    def _check(self, name: Hashable, address: str) -> None:
        if self.failure:
            raise ClusterError(self.failure)
        if self._addresses.get(name) != address:
            raise WorkerLostError("its worker died")

    def _watch(self) -> None:
        """One thread asks the scheduler on behalf of all, so that its load stays flat."""
        while not self.failure:
            time.sleep(_POLL_SECONDS)
            if self._client.status != "running":
                self._fail(_SCHEDULER_LOST)
            elif self._placement.has_claims:
                try:
                    # A signal may end the launcher while its ranks still write checkpoints.
                    if not self.interrupted:
                        self._check_alive()
                    self._take_roll()
                except Exception as error:
                    self._fail(str(error) if isinstance(error, ClusterError) else _SCHEDULER_LOST)

    def _take_roll(self) -> None:
        listed = set(self._client.nthreads())
        with self._lock:
            self._dead &= listed
            for name in [name for name, at in self._addresses.items() if at not in listed]:
                self._note_absence(name)
        if len(self._addresses) < len(self._names) and listed - {*self._addresses.values()}:
            self._welcome(self._client.scheduler_info(n_workers=-1).get("workers", {}))
        with self._lock:
            for name in [name for name, at in self._deadlines.items() if at < time.monotonic()]:
                del self._deadlines[name]
                self._placement.drop(name)
            if not self._placement.has_workers:
                self._fail("every worker has died, and none came back")

    def _welcome(self, workers: dict[str, dict[str, Any]]) -> None:
        with self._lock:
            for address, worker in workers.items():
                name = worker["name"]
                absent = name in self._names and name not in self._addresses
                if absent and address not in self._dead:
                    self._addresses[name] = address
                    self._deadlines.pop(name, None)
                    self._restartable |= {name} if worker.get("nanny") else set()
                    self._placement.set_present(name, True)

    def _note_absence(self, name: Hashable) -> None:
        self._deadlines[name] = time.monotonic() + RETURN_SECONDS * (name in self._restartable)
        self._placement.set_present(name, False)
        if waker := self._wakers.get(self._addresses.pop(name, "")):
            waker.set()

    def _fail(self, reason: str) -> None:
        try:
            self._check_alive()
        except ClusterError as error:
            reason = str(error)
        with self._lock:
            self.failure = self.failure or reason
            self.enqueue(self._placement.withdraw())
            for waker in list(self._wakers.values()):
                waker.set()
