"""A Dask cluster that somebody else started. It is checked, borrowed and left running."""

import hashlib
import importlib.metadata
import json
import os
import socket
import ssl
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from distributed import Client, Security, Worker
from distributed.comm import get_address_host, parse_address

from modesplit.errors import InputError
from modesplit.system.resources import available_cores
from modesplit.system.source_hash import hash_of_sources, version
from modesplit_ensemble.cluster import configuration, tls
from modesplit_ensemble.cluster.pool import ClusterError, WorkerPool
from modesplit_ensemble.cores import WORK_WORTH_THREADS
from modesplit_ensemble.sweep.request import AttachOptions
from modesplit_ensemble.terminal import console

_CONNECT_SECONDS = 10
_FIRST_WORKER_SECONDS = 60


class _Capacity(NamedTuple):
    host: str
    process: int
    cores: int
    threads: int


def count_workers(options: AttachOptions) -> int:
    """The cluster's size, or an `InputError` that says why it cannot be used."""
    with _connect(options) as client:
        if not client.scheduler.address.startswith(("tls://", "wss://")):
            console.print(
                f"{options.scheduler} does not use TLS: whoever can reach it can run code as you."
            )
        return len(_checked_workers(client, options))


@contextmanager
def attached_cluster(
    options: AttachOptions, work: Sequence[int], threads: int | None, results: Path
) -> Iterator[tuple[WorkerPool, int]]:
    """The workers that the scheduler has now, and the threads for each member.

    A worker runs one member at a time, however many threads it has: Numba's kernels hold the
    interpreter's lock, and its thread pool cannot serve two callers.
    """
    try:
        with _connect(options) as client:
            names = _checked_workers(client, options)
            _check_shared(client, list(names), results.absolute())
            capacities = _one_to_a_process(client.run(_capacity, workers=list(names)))
            threads = _choose_threads(list(capacities.values()), work, threads)
            yield WorkerPool(client, [names[address] for address in capacities]), threads
    except InputError as error:
        raise ClusterError(str(error)) from error


@contextmanager
def _connect(options: AttachOptions) -> Iterator[Client]:
    with configuration.quiet_client(), _new_client(options) as client:
        yield client


def _new_client(options: AttachOptions) -> Client:
    address = options.scheduler if options.security else _address(options.scheduler)
    stale = "" if address == options.scheduler else f" Is {options.scheduler} out of date?"
    if options.tls_cert and "://" not in address:
        address = f"tls://{address}"
    security = options.security or _security(options, address)
    try:
        return Client(address, security=security, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, RuntimeError, ValueError) as error:
        raise InputError(
            f"{options.option}: no scheduler at {address} accepted this client: "
            f"{error.__cause__ or error}.{stale}"
        ) from error


def _address(scheduler: str) -> str:
    path = Path(scheduler)
    if not path.is_file():
        if not parse_address(scheduler)[1].rpartition(":")[2].isdigit():
            raise InputError(
                f"--scheduler: {scheduler!r} is neither a scheduler file nor an address such as "
                "tls://node1:8786"
            )
        return scheduler
    try:
        address = json.loads(path.read_bytes())["address"]
        get_address_host(address)
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(f"{path}: expected a Dask scheduler file with an address") from error
    return address


def _security(options: AttachOptions, address: str) -> Security:
    """The keys on the command line, or else those of Dask's own configuration."""
    files = {
        "tls_ca_file": options.tls_ca_file,
        "tls_client_cert": options.tls_cert,
        "tls_client_key": options.tls_key,
    }
    given: dict[str, Any] = {name: str(path) for name, path in files.items() if path}
    if given and address.startswith("tcp://"):
        raise InputError(f"--scheduler: TLS files were given, but {address} does not use TLS")
    security = tls.IsolatingSecurity(require_encryption=True if given else None, **given)
    try:
        context = security.get_connection_args("client")["ssl_context"]
    except (OSError, ssl.SSLError) as error:
        raise InputError(f"--tls-ca-file, --tls-cert, --tls-key: not usable: {error}") from error
    if context is None and (given or address.startswith("tls://")):
        raise InputError(f"--scheduler: {address} needs --tls-ca-file, --tls-cert and --tls-key")
    return security


def _checked_workers(client: Client, options: AttachOptions) -> dict[str, Any]:
    """Each worker's name by its address, once all are known to run the same code as we do."""
    try:
        client.wait_for_workers(1, timeout=_FIRST_WORKER_SECONDS)
    except TimeoutError:
        raise InputError(f"{options.option}: {options.scheduler} has no workers") from None
    workers = client.scheduler_info(n_workers=-1)["workers"]
    # First by a function that a Python without modesplit has too.
    for function, arguments in ((importlib.metadata.version, ["modesplit"]), (_installation, [])):
        found = client.run(function, *arguments, workers=list(workers), on_error="return")
        try:
            found["the scheduler"] = client.run_on_scheduler(function, *arguments)
        except Exception as error:  # It is whatever the other Python raised.
            found["the scheduler"] = error
        _check_same(found, function(*arguments), options.option)
    return {address: worker["name"] for address, worker in workers.items()}


def _check_same(found: dict[str, Any], ours: str, option: str) -> None:
    for place, theirs in found.items():
        if theirs != ours:
            has = "no usable modesplit" if isinstance(theirs, Exception) else f"modesplit {theirs}"
            raise InputError(
                f"{option}: {place} has {has}, but this is modesplit {ours}. "
                "Start the cluster again from this Python environment"
            )


def _installation() -> str:
    """What decides a member's result. Its id vouches for the driver's code, not the worker's."""
    python = ".".join(map(str, sys.version_info[:2]))
    libraries = [f"{name} {importlib.metadata.version(name)}" for name in ("numba", "numpy")]
    return f"{version()} (sources {_SOURCES}, Python {python}, {', '.join(libraries)})"


def _hash_of_both_packages() -> str:
    files = sorted(Path(__file__).parents[1].rglob("*.py"))
    content = b"".join([hash_of_sources().encode(), *map(Path.read_bytes, files)])
    return hashlib.sha256(content).hexdigest()[:12]


# Taken on import, so that a worker which outlives an edit is known by the code that it loaded.
_SOURCES = _hash_of_both_packages()


def _check_shared(client: Client, addresses: list[str], results: Path) -> None:
    results.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(prefix=".shared-", dir=results) as token:
        writable = client.run(_can_write_beside, Path(token.name), workers=addresses)
    for address in addresses:
        if not writable[address]:
            raise InputError(f"{address} cannot write to {results}; all workers must share it")


def _can_write_beside(token: Path) -> bool:
    return os.access(token.parent, os.W_OK) and token in token.parent.iterdir()


def _capacity(dask_worker: Worker) -> _Capacity:
    cores = available_cores()
    # Numba cannot use more threads than this variable allowed when it was imported.
    numba_limit = int(os.environ.get("NUMBA_NUM_THREADS") or cores)
    return _Capacity(
        socket.gethostname(), os.getpid(), cores, min(dask_worker.state.nthreads, numba_limit)
    )


def _one_to_a_process(capacities: dict[str, _Capacity]) -> dict[str, _Capacity]:
    """Workers that share a process would call HDF5 and Numba's thread pool at the same time."""
    addresses = {(own.host, own.process): address for address, own in capacities.items()}
    if len(addresses) < len(capacities):
        console.print(
            "Workers that share a process run one member at a time between them. To use all "
            "cores, start the cluster with processes=True."
        )
    return {address: capacities[address] for address in addresses.values()}


def _choose_threads(capacities: list[_Capacity], work: Sequence[int], chosen: int | None) -> int:
    """At most what every worker has, so that all members run alike and no core gets two."""
    sharing = Counter(capacity.host for capacity in capacities)
    limit = min(max(1, min(each.threads, each.cores // sharing[each.host])) for each in capacities)
    if chosen and chosen > limit:
        console.print(f"--threads {chosen} exceeds what some worker has; using {limit}.")
    threads = min(chosen or (limit if max(work) >= WORK_WORTH_THREADS else 1), limit)
    if threads < limit and len(work) > len(capacities):
        console.print(
            "Each worker runs one member at a time. To use all cores, start the cluster with "
            "more workers and --nthreads 1."
        )
    return threads
