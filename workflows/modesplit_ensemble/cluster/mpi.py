"""A dask-mpi cluster that lives as long as one ensemble."""

import json
import logging
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import dask
from distributed import Client, Security

from modesplit.resources import available_cores
from modesplit_ensemble.cluster import configuration
from modesplit_ensemble.cluster.launcher import find_interface, find_mpiexec
from modesplit_ensemble.cluster.pool import ClusterError, WorkerPool
from modesplit_ensemble.request import MpiOptions

_STOP_SECONDS = 10


@contextmanager
def mpi_pool(options: MpiOptions, threads: int, log: Path) -> Iterator[WorkerPool]:
    """Start the ranks, wait for every worker, and end the job whatever happens.

    The keys and the scheduler's address go in a new folder of mode 700 beside the log, where
    every node can read them and no earlier run's file can be mistaken for this one's.
    """
    # A lost scheduler is reported as each member's failure, not as the client's tracebacks.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    security = Security.temporary()
    log.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".cluster-", dir=log.parent) as name:
        private = Path(name).absolute()
        address_file = private / "scheduler.json"
        dask_file = _write_configuration(private, security)
        with _Job(_command(options, threads, dask_file, address_file), log) as job:
            job.wait_until(lambda: _read_address(address_file))
            address = _read_address(address_file)
            with Client(
                address, security=security, timeout=_STOP_SECONDS, set_as_default=False
            ) as client:
                job.wait_until(lambda: len(_workers(client)) == options.ranks - 1)
                pool = WorkerPool(client, _usable_workers(client, threads), job.check_alive)
                yield pool
                if not pool.interrupted:
                    job.stop(client)


class _Job:
    """The mpiexec process."""

    def __init__(self, command: list[str], log: Path) -> None:
        self._log = log
        self._deadline = time.monotonic() + configuration.START_SECONDS
        with log.open("w") as stream:
            # In its own session, so that Ctrl-C reaches only the driver, which then ends the job.
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=stream,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )

    def __enter__(self) -> "_Job":
        return self

    def __exit__(self, *_: object) -> None:
        self._process.terminate()
        if not self._ended():
            self._process.kill()
            self._process.wait()

    def check_alive(self) -> None:
        if (status := self._process.poll()) is not None:
            raise ClusterError(f"the MPI job ended early with status {status}; see {self._log}")

    def wait_until(self, condition: Callable[[], object]) -> None:
        while True:
            self.check_alive()
            if condition():
                return
            if time.monotonic() > self._deadline:
                raise ClusterError(
                    f"the MPI workers did not all connect within {configuration.START_SECONDS} s. "
                    f"Ranks on other nodes need --interface; see {self._log}"
                )
            time.sleep(0.05)

    def stop(self, client: Client) -> None:
        """Let the ranks end by themselves, if they are still there to be asked."""
        if self._process.poll() is None:
            with suppress(OSError):
                client.shutdown()
                self._ended()

    def _ended(self) -> bool:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_STOP_SECONDS)
        return self._process.returncode is not None


def _write_configuration(private: Path, security: Security) -> Path:
    certificate, key = private / "certificate.pem", private / "key.pem"
    contents = security.get_tls_config_for_role("client")
    certificate.write_text(contents["cert"])
    key.write_text(contents["key"])
    identity = {"cert": str(certificate), "key": str(key)}
    tls = {"ca-file": str(certificate), "scheduler": identity, "worker": identity}
    additions = {
        "distributed.comm.require-encryption": True,
        "distributed.comm.tls": tls,
        # If the driver is killed, the job must not idle until its allocation runs out.
        "distributed.scheduler.idle-timeout": f"{configuration.START_SECONDS}s",
    }
    nested: dict[str, Any] = {}
    dask.config.set(configuration.DASK_CONFIGURATION | additions, config=nested)
    path = private / "dask.json"
    path.write_text(json.dumps(nested))
    return path


def _command(options: MpiOptions, threads: int, dask_file: Path, address_file: Path) -> list[str]:
    # Not every mpiexec forwards the environment, so `env` sets it on each rank.
    environment = {"DASK_CONFIG": dask_file, **configuration.worker_environment(threads)}
    worker_options = {
        "dashboard_address": configuration.HTTP_ADDRESS,
        "death_timeout": configuration.START_SECONDS,
    }
    return [
        *(find_mpiexec(), "-n", str(options.ranks)),
        *("env", *(f"{name}={value}" for name, value in environment.items())),
        *(sys.executable, "-m", "dask_mpi.cli"),
        f"--scheduler-file={address_file}",
        f"--interface={find_interface(options.interface)}",
        "--scheduler-port=0",
        "--protocol=tls",
        "--nthreads=1",
        "--memory-limit=0",
        "--no-dashboard",
        f"--dashboard-address={configuration.HTTP_ADDRESS}",
        f"--worker-class=distributed.{'Nanny' if options.nanny else 'Worker'}",
        f"--worker-options={json.dumps(worker_options)}",
    ]


def _read_address(path: Path) -> str | None:
    """The scheduler's address, once it has written all of its file."""
    try:
        return json.loads(path.read_text())["address"]
    except (FileNotFoundError, json.JSONDecodeError):
        return None


def _workers(client: Client) -> dict[str, dict[str, Any]]:
    return client.scheduler_info(n_workers=-1)["workers"]


def _usable_workers(client: Client, threads: int) -> list[str]:
    """All workers, unless they share this machine and outnumber its cores."""
    names = [worker["name"] for worker in _workers(client).values()]
    if set(client.run(socket.gethostname).values()) == {socket.gethostname()}:
        return names[: max(1, available_cores() // threads)]
    return names
