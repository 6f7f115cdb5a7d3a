"""Which network interface the ranks use to reach each other."""

import ipaddress
import socket
from contextlib import ExitStack
from typing import Any

import psutil

from modesplit.errors import InputError, suggestion
from modesplit_ensemble.cluster.configuration import LOOPBACK

# InfiniBand, Slingshot, Omni-Path and Aries.
_FAST_NETWORKS = ("ib", "hsn", "opa", "ipogif")
_CONNECT_SECONDS = 5


def local_addresses() -> dict[str, str]:
    """The IPv4 address of each interface that is up; Dask uses an interface's first."""
    states = psutil.net_if_stats()
    return {
        name: address.address
        for name, addresses in psutil.net_if_addrs().items()
        for address in reversed(addresses)
        if address.family == socket.AF_INET and (name not in states or states[name].isup)
    }


def check_interface(name: str) -> None:
    usable = local_addresses()
    if name not in usable:
        fault = "is down or has no IPv4 address" if name in psutil.net_if_addrs() else None
        raise InputError(
            f"--interface: {name!r} {fault or 'does not exist'} on {socket.gethostname()}; "
            f"{suggestion(name, usable)}"
        )


def loopback_interface() -> str:
    return next(name for name, address in local_addresses().items() if address == LOOPBACK)


def outward_addresses() -> dict[str, str]:
    """Those that another node might reach, the fastest networks first."""
    addresses = local_addresses()
    names = sorted(addresses, key=lambda name: not name.startswith(_FAST_NETWORKS))
    return {n: addresses[n] for n in names if not ipaddress.ip_address(addresses[n]).is_loopback}


def shared_interface(world: Any, addresses: dict[str, str]) -> str | None:
    """This rank's interface on the first network over which every rank reaches rank 0.

    Every rank of the MPI communicator calls this with its own addresses. Networks are tried and
    not matched by name, since names differ between nodes and a bridge has one address on all.
    """
    names = {address: name for name, address in addresses.items()}
    for offered in world.bcast(list(names)):
        with ExitStack() as stack:
            port = None
            if world.rank == 0:
                listener = socket.create_server((offered, 0), backlog=world.size)
                port = stack.enter_context(listener).getsockname()[1]
            port = world.bcast(port)
            # The listener accepts nothing, so its queue must hold all callers: one from each node.
            source = _source_for_node(world, (offered, port))
            name = names.get(offered if world.rank == 0 else source)
            if all(world.allgather(name)):
                return name
    return None


def _source_for_node(world: Any, target: tuple[str, int]) -> str:
    """The address from which this node reaches the target, or nothing if it does not."""
    hosts = world.allgather(socket.gethostname())
    caller = hosts.index(socket.gethostname())
    return world.allgather(source_towards(target) if world.rank == caller else "")[caller]


def source_towards(target: tuple[str, int]) -> str:
    """The address from which this process reaches a listener, or nothing if it does not."""
    try:
        with socket.create_connection(target, _CONNECT_SECONDS) as connection:
            return connection.getsockname()[0]
    except OSError:
        return ""
