"""Finding out which workers share a machine, and how much memory they have there."""

import socket
from collections import defaultdict
from collections.abc import Hashable, Mapping

import psutil
from distributed import Client

from modesplit.resources import available_memory
from modesplit_ensemble.cluster.placement import Node


def survey(client: Client, addresses: Mapping[Hashable, str], limit: int | None) -> list[Node]:
    """The nodes of the workers that answer. `limit` is the user's, for each node."""
    hosts: dict[str, dict[Hashable, int]] = defaultdict(dict)
    found = client.run(_host_and_size, workers=list(addresses.values()), on_error="ignore")
    for name, address in addresses.items():
        if address in found:
            host, size = found[address]
            hosts[host][name] = size
    taken = {host: sum(sizes.values()) for host, sizes in hosts.items()}
    memory = client.run(_memory, taken, workers=list(found), on_error="ignore") if found else {}
    nodes = []
    for sizes in hosts.values():
        if answers := [memory[addresses[name]] for name in sizes if addresses[name] in memory]:
            idle = sum(sizes.values()) // len(sizes)
            nodes.append(Node(min(answers + [limit] * bool(limit)), idle, set(sizes)))
    return nodes


def _host_and_size() -> tuple[str, int]:
    """The size leaves out libraries, which the workers of a node share."""
    memory = psutil.Process().memory_info()
    return socket.gethostname(), memory.rss - getattr(memory, "shared", 0)


def _memory(taken: Mapping[str, int]) -> int:
    return available_memory(reusable=taken[socket.gethostname()])
