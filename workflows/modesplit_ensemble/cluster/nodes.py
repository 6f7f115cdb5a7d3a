"""Finding out which workers share a machine, and how much memory they have there."""

import socket
from collections import defaultdict
from collections.abc import Hashable, Mapping
from importlib import import_module

import psutil
from distributed import Client

from modesplit.system.resources import node_memory, process_headroom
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
            shared, own = map(min, zip(*answers, strict=True))
            nodes.append(Node(min(shared, limit or shared), idle, set(sizes), process_bytes=own))
    return nodes


def _host_and_size() -> tuple[str, int]:
    """The size leaves out libraries, which the workers of a node share."""
    memory = psutil.Process().memory_info()
    return socket.gethostname(), memory.rss - getattr(memory, "shared", 0)


def _memory(taken: Mapping[str, int]) -> tuple[int, int]:
    """What the node's workers have together, and what this one may take of that."""
    shared = node_memory(reusable=taken[socket.gethostname()])
    if process_headroom():
        import_module("modesplit.runs.execution")  # Its libraries count against the limits.
    return shared, min([shared, *process_headroom().values()])
