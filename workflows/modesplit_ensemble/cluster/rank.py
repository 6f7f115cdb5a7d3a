"""The program of each MPI rank. It checks the world that it finds, then hands over to dask-mpi.

Its arguments are the run's private folder, the driver's host and the `MpiOptions` as JSON.
"""

import json
import signal
import socket
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

from modesplit.errors import InputError
from modesplit_ensemble.cluster import configuration, login_node, network, open_mpi
from modesplit_ensemble.signals import DRIVER_SIGNALS
from modesplit_ensemble.sweep.request import MpiOptions

ADDRESS_FILE = "scheduler.json"
READY_FILE = "ready"
PROBLEM_FILE = "problem.txt"
_HOOKS = "modesplit_ensemble.cluster.rank_hooks"


def main(private: Path, driver_host: str, options: MpiOptions) -> None:
    _ignore_driver_signals()
    open_mpi.end_with_launcher()
    world = _join_world(private, options.ranks)
    _ignore_driver_signals()  # MPICH has set a handler, which workers would not inherit.
    problems = [*filter(None, world.allgather(_problem_here(private, options.interface)))]
    if problems:
        _give_up_together(world, private, problems[0])
    interface = _choose_interface(world, private, driver_host, options)
    if world.rank == 0:
        print(f"{world.size} ranks; the scheduler uses the interface {interface}", flush=True)

    from dask_mpi.cli import main as run_dask_mpi

    run_dask_mpi(_dask_mpi_arguments(private, options, interface, world.rank))


def _ignore_driver_signals() -> None:
    """A batch system signals every process, but workers must live to save their checkpoints."""
    for number in DRIVER_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, DRIVER_SIGNALS)


def _join_world(private: Path, ranks: int) -> Any:
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        cause = str(error).splitlines()[0]
        _give_up(private, f"mpi4py on {socket.gethostname()}: {cause}; load the site's MPI first")
    if (size := MPI.COMM_WORLD.size) != ranks:
        _give_up(
            private,
            f"the launcher started MPI worlds of size {size}, not one of size {ranks}: it does "
            "not match the MPI library. Under Slurm, try --launcher 'srun --mpi=pmi2' or another "
            "plugin of `srun --mpi=list`; elsewhere, name the library's own mpiexec",
        )
    return MPI.COMM_WORLD


def _problem_here(private: Path, interface: str | None) -> str | None:
    if not private.is_dir():
        return f"{socket.gethostname()} cannot see {private.parent}; all nodes must share it"
    try:
        if interface:
            network.check_interface(interface)
    except InputError as error:
        return str(error)
    return None


def _choose_interface(world: Any, private: Path, driver_host: str, options: MpiOptions) -> str:
    """This rank's interface on a network over which the ranks and the driver all reach rank 0."""
    hosts = world.allgather(socket.gethostname())
    if set(hosts) == {driver_host}:
        return options.interface or network.loopback_interface()
    addresses = network.outward_addresses()
    if options.interface:
        addresses = {options.interface: network.local_addresses()[options.interface]}
    problem = None
    if world.rank == 0 and driver_host not in hosts:
        tried = ", ".join(f"{name} ({address})" for name, address in addresses.items())
        addresses = login_node.reached_by_driver(private, addresses, options.start_seconds)
        if not addresses:
            problem = (
                f"{driver_host}, where this command runs, cannot reach the node {hosts[0]} over "
                f"{tried or 'any network'}. {login_node.ADVICE}"
            )
    if problem := world.bcast(problem):
        _give_up_together(world, private, problem)
    interface = options.interface or network.shared_interface(world, addresses)
    if not interface:
        advice = "; name one with --interface"
        if driver_host not in hosts:
            advice = f" and {driver_host}, where this command runs. {login_node.ADVICE}"
        _give_up_together(world, private, f"no network joins all nodes{advice}")
    return interface


def _give_up_together(world: Any, private: Path, problem: str) -> NoReturn:
    """The first rank to exit ends them all, so none does before the problem is on record."""
    if world.rank == 0:
        _record(private, problem)
    world.Barrier()
    sys.exit(1)


def _give_up(private: Path, problem: str) -> NoReturn:
    _record(private, problem)
    sys.exit(1)


def _record(private: Path, problem: str) -> None:
    print(problem, flush=True)
    with suppress(OSError), (private / PROBLEM_FILE).open("a") as stream:
        print(problem, file=stream)


def _dask_mpi_arguments(private: Path, options: MpiOptions, interface: str, rank: int) -> list[str]:
    worker_options = {
        "role": ("nanny" if options.nanny else "worker") if rank or options.inclusive else "none",
        "ready_file": None if rank else str(private / READY_FILE),
        "dashboard_address": configuration.HTTP_ADDRESS,
        "death_timeout": options.start_seconds,
    }
    return [
        f"--scheduler-file={private / ADDRESS_FILE}",
        f"--interface={interface}",
        "--scheduler-port=0",
        "--protocol=tls",
        "--nthreads=1",
        "--memory-limit=0",
        "--no-dashboard",
        f"--dashboard-address={configuration.HTTP_ADDRESS}",
        # So that every rank calls the hook, which decides what the first one does.
        "--inclusive-workers",
        f"--worker-class={_HOOKS}.take_role",
        f"--worker-options={json.dumps(worker_options)}",
    ]


def scheduler_preload(options: MpiOptions) -> dict[str, Any]:
    """Dask's configuration for a scheduler that ends with its driver."""
    return {
        "distributed.scheduler.preload": [_HOOKS],
        "modesplit.start-seconds": options.start_seconds,
    }


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], MpiOptions.model_validate_json(sys.argv[3]))
