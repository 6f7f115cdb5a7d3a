"""Which waiting piece of work goes to which worker: longest first, within each node's memory."""

import sys
import threading
from bisect import insort
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field

from rich.filesize import decimal

from modesplit.system.input_limits import MEMORY_VARIABLE


@dataclass(eq=False)
class Node:
    """A machine. A busy worker takes its claim's memory, and an idle one `idle_bytes`."""

    memory_bytes: int
    idle_bytes: int
    workers: set[Hashable]
    idle: set[Hashable] = field(default_factory=set)
    running: set["Claim"] = field(default_factory=set)
    process_bytes: int = sys.maxsize  # What `ulimit` leaves each worker.

    @property
    def largest_claim(self) -> int:
        return min(self.memory_bytes, self.process_bytes)


@dataclass(eq=False)
class Claim:
    """A request for one worker. It is decided by getting either a `worker` or a `refusal`."""

    priority: float
    memory_bytes: int = 0
    on_decision: Callable[[], None] = lambda: None
    worker: Hashable = None
    refusal: str = ""
    decided: threading.Event = field(default_factory=threading.Event)

    def refuse(self, reason: str) -> None:
        self.refusal = reason
        self.decide()

    def decide(self) -> None:
        self.decided.set()
        self.on_decision()


class Placement:
    """The queue of claims, and the state of the nodes. Only one thread at a time may use it."""

    def __init__(self, nodes: Iterable[Node]) -> None:
        self._nodes = list(nodes)
        self._homes = {worker: node for node in self._nodes for worker in node.workers}
        self._present = set(self._homes)
        self._busy: set[Hashable] = set()
        self._waiting: list[Claim] = []
        for node in self._nodes:
            node.idle = set(node.workers)

    @property
    def has_claims(self) -> bool:
        return bool(self._waiting or self._busy)

    @property
    def has_workers(self) -> bool:
        return any(node.workers for node in self._nodes)

    def add(self, claims: Iterable[Claim]) -> None:
        largest = max((node.largest_claim for node in self._nodes if node.workers), default=0)
        for claim in claims:
            if claim.memory_bytes > largest:
                claim.refuse(lack_of_memory(claim.memory_bytes, largest))
            else:
                insort(self._waiting, claim, key=lambda each: -each.priority)
        self._grant()

    def release(self, claim: Claim) -> None:
        self._homes[claim.worker].running.discard(claim)
        self._busy.discard(claim.worker)
        self.set_present(claim.worker, claim.worker in self._present)

    def set_present(self, worker: Hashable, present: bool) -> None:
        """An absent worker gets no work, but claims may still wait for its node."""
        node = self._homes[worker]
        self._present.discard(worker)
        node.idle.discard(worker)
        if present:
            self._present.add(worker)
            node.workers.add(worker)
            node.idle |= {worker} - self._busy
        self._grant()

    def drop(self, worker: Hashable) -> None:
        """Stop counting on an absent worker. Claims that only its node could hold are refused."""
        self._homes[worker].workers.discard(worker)
        if self.has_workers:
            self.add(self.withdraw())

    def withdraw(self) -> list[Claim]:
        """Take all waiting claims out of the queue."""
        claims, self._waiting = self._waiting, []
        return claims

    def _grant(self) -> None:
        """Shorter claims may pass the first that waits for memory, but not take what it needs."""
        free = [node for node in self._nodes if node.idle]
        first: Claim | None = None
        kept: Node | None = None
        too_large, position = float("inf"), 0
        while free and position < len(self._waiting):
            claim = self._waiting[position]
            fitting = claim.memory_bytes < too_large and [
                node for node in free if _fits(claim, node, first if node is kept else None)
            ]
            if fitting:
                self._place(self._waiting.pop(position), max(fitting, key=_room))
                free = [node for node in free if node.idle]
                continue
            if first is None:
                first, kept = claim, self._node_to_wait_for(claim)
            too_large, position = min(too_large, claim.memory_bytes), position + 1

    def _node_to_wait_for(self, claim: Claim) -> Node | None:
        able = (n for n in self._nodes if n.workers and n.largest_claim >= claim.memory_bytes)
        return max(able, key=_room, default=None)

    def _place(self, claim: Claim, node: Node) -> None:
        claim.worker = node.idle.pop()
        node.running.add(claim)
        self._busy.add(claim.worker)
        claim.decide()


def lack_of_memory(needed: int, available: int) -> str:
    return (
        f"it needs about {decimal(needed)} of memory, and no node has more than "
        f"{decimal(available)} to give; see --memory, ulimit and {MEMORY_VARIABLE}"
    )


def _fits(claim: Claim, node: Node, passed: Claim | None) -> bool:
    """Whether it fits now, and leaves room for a claim that it passes once longer ones end."""
    if not claim.memory_bytes:
        return True
    if claim.memory_bytes > node.largest_claim:
        return False
    if passed:
        shorter = [other for other in node.running if other.priority < passed.priority]
        if _room(node, [*shorter, claim, passed]) < 0:
            return False
    if not node.running:
        return True
    return _room(node, [*node.running, claim]) >= 0


def _room(node: Node, claims: Iterable[Claim] | None = None) -> int:
    """The memory that these claims leave; by default, those that run."""
    sizes = (claim.memory_bytes for claim in (node.running if claims is None else claims))
    beyond_idle = sum(max(0, size - node.idle_bytes) for size in sizes)
    return node.memory_bytes - len(node.workers) * node.idle_bytes - beyond_idle
