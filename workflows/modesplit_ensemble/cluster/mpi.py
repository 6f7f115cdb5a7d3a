"""A dask-mpi cluster that lives as long as one ensemble."""

import atexit
import gc
import json
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import dask
from distributed import Client, Security

from modesplit.system.resources import available_cores
from modesplit_ensemble.cluster import configuration, login_node, rank, tls
from modesplit_ensemble.cluster.launcher import is_srun, launched, launcher_command, wait_for_end
from modesplit_ensemble.cluster.pool import ClusterError, WorkerPool
from modesplit_ensemble.sweep.request import MpiOptions
from modesplit_ensemble.terminal import console

_CONNECT_SECONDS = 30
_STOP_SECONDS = 10
_POLL_SECONDS = 0.1
# Once workers are there, the next is awaited for this share of the time allowed for the start.
_PATIENCE = 0.2
_QUOTED_LINES = 5


@contextmanager
def mpi_cluster(options: MpiOptions, threads: int, log: Path) -> Iterator[tuple[WorkerPool, int]]:
    """Start the ranks, and end them whatever happens. Yields the workers and their threads.

    The keys and the scheduler's address go in a new folder of mode 700 beside the log, where
    every node can read them and no earlier run's file can be mistaken for this one's.
    """
    security = tls.IsolatingSecurity.temporary()
    log.parent.mkdir(parents=True, exist_ok=True)
    # On a network file system, a file that a rank still holds keeps its folder from going.
    with tempfile.TemporaryDirectory(
        prefix=".cluster-", dir=log.parent, ignore_cleanup_errors=True
    ) as name:
        private = Path(name).absolute()
        dask_file = _write_configuration(private, security, options)
        command = _command(options, threads, private, dask_file)
        with launched(command, log) as process:
            job = _Job(process, options, private, log)
            with configuration.quiet_client(), job.connect(security) as client:
                workers = job.wait_for_workers(client)
                names, threads = _within_cores(client, workers, threads, is_srun(command[0]))
                # Or a worker spends seconds collecting Numba's objects as it exits.
                client.run(atexit.register, gc.freeze, on_error="ignore")
                pool = WorkerPool(client, names, job.check_alive)
                yield pool, threads
            # The scheduler ends the ranks now that its client has left.
            wait_for_end(process, _STOP_SECONDS)


class _Job:
    """The ranks, as the driver sees them."""

    def __init__(
        self, process: subprocess.Popen[bytes], options: MpiOptions, private: Path, log: Path
    ) -> None:
        self._process = process
        self._options = options
        self._private = private
        self._log = log
        self._deadline = time.monotonic() + options.start_seconds

    def check_alive(self) -> None:
        if (status := self._process.poll()) is not None:
            raise ClusterError(f"the MPI job ended early with status {status}; see {self._log}")

    def connect(self, security: Security) -> Client:
        # The scheduler writes its address earlier, but answers only once every rank has loaded.
        # Listing the folder makes a network file system forget that a file was not there.
        while self._private / rank.READY_FILE not in self._private.iterdir():
            login_node.answer_probe(self._private)
            self._pause("its scheduler")
        try:
            address = json.loads((self._private / rank.ADDRESS_FILE).read_text())["address"]
            return Client(
                address, security=security, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except OSError as error:
            raise ClusterError(
                f"{socket.gethostname()} could not connect to the scheduler: {error}. "
                f"{login_node.ADVICE}; see {self._log}"
            ) from error

    def wait_for_workers(self, client: Client) -> dict[str, Any]:
        """Each worker's name by its address: all of them, unless some are far behind the rest."""
        patience = _PATIENCE * self._options.start_seconds
        count, last_arrival = 0, 0.0
        while len(workers := self._workers(client)) < self._options.workers:
            if len(workers) > count:
                count, last_arrival = len(workers), time.monotonic()
            if workers and time.monotonic() > last_arrival + patience:
                late = self._options.workers - len(workers)
                console.print(f"Going on without late workers: {late}; see {self._log}")
                break
            self._pause(None if workers else "a worker")
        return workers

    def _workers(self, client: Client) -> dict[str, Any]:
        self._check_start()
        workers = client.scheduler_info(n_workers=-1).get("workers", {})
        return {address: worker["name"] for address, worker in workers.items()}

    def _pause(self, awaited: str | None) -> None:
        self._check_start()
        if awaited and time.monotonic() > self._deadline:
            raise ClusterError(
                f"the MPI job was still without {awaited} after {self._options.start_seconds:g} s. "
                "Check that no other step holds the job's cores and that --interface joins all "
                f"nodes, or raise --start-timeout; see {self._log}{self._last_words()}"
            )
        time.sleep(_POLL_SECONDS)

    def _check_start(self) -> None:
        """Raise with what a rank found wrong, or else with the launcher's last words."""
        try:
            self.check_alive()
        except ClusterError as error:
            problems = _lines(self._private / rank.PROBLEM_FILE)
            raise ClusterError(
                problems[0] if problems else f"{error}{self._last_words()}"
            ) from None

    def _last_words(self) -> str:
        return "".join(f"\n  {line}" for line in _lines(self._log)[-_QUOTED_LINES:])


def _write_configuration(private: Path, security: Security, options: MpiOptions) -> Path:
    certificate, key = private / "certificate.pem", private / "key.pem"
    contents = security.get_tls_config_for_role("client")
    certificate.write_text(contents["cert"])
    key.touch(mode=0o600)
    key.write_text(contents["key"])
    identity = {"cert": str(certificate), "key": str(key)}
    keys = {"ca-file": str(certificate), "scheduler": identity, "worker": identity}
    additions = {
        "distributed.comm.require-encryption": True,
        "distributed.comm.tls": keys,
        **rank.scheduler_preload(options),
    }
    nested: dict[str, Any] = {}
    dask.config.set(configuration.DASK_CONFIGURATION | additions, config=nested)
    path = private / "dask.json"
    path.write_text(json.dumps(nested, ensure_ascii=False), encoding="utf-8")
    return path


def _command(options: MpiOptions, threads: int, private: Path, dask_file: Path) -> list[str]:
    # Not every launcher forwards the environment, so `env` sets it on each rank.
    environment = {"DASK_CONFIG": dask_file, **configuration.worker_environment(threads)}
    return [
        *launcher_command(options, threads),
        *("/usr/bin/env", *(f"{name}={value}" for name, value in environment.items())),
        *(sys.executable, "-P", "-m", rank.__name__),
        *(str(private), socket.gethostname(), options.model_dump_json()),
    ]


def _lines(path: Path) -> list[str]:
    text = path.read_text(errors="replace") if path.is_file() else ""
    return [line for line in text.splitlines() if line.strip()]


def _within_cores(
    client: Client, workers: dict[str, Any], threads: int, placed: bool
) -> tuple[list[Any], int]:
    """The names and threads to use, so that no core gets two threads.

    Ranks that Slurm has `placed` have cores of their own, however few this process may use.
    """
    addresses = list(workers)
    bound = min(client.run(available_cores, workers=addresses).values())
    if bound < threads:
        console.print(
            f"--threads {threads} exceeds the cores that the launcher gave a rank; using {bound}."
        )
        threads = bound
    names = list(workers.values())
    hosts = set(client.run(socket.gethostname, workers=addresses).values())
    if not placed and hosts == {socket.gethostname()}:
        names = names[: max(1, available_cores() // threads)]
    return names, threads
