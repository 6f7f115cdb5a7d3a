"""The processes that share a run. Every rank must make the same calls, in the same order."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np

from modesplit.errors import InputError

Value = TypeVar("Value")
# A rank, what goes to it, and room for what comes from it.
Trade = tuple[int, np.ndarray, np.ndarray]


class Team:
    """One process by itself. `MpiTeam` replaces the methods that move data."""

    rank, size = 0, 1

    def everyone(self, value: Value) -> list[Value]:
        """Each rank's value."""
        return [value]

    def collect(self, value: Value) -> list[Value]:
        """Each rank's value for the leader, and nothing for the others."""
        return [value]

    def hand_out(self, values: Sequence[Value]) -> Value:
        """This rank's entry in the leader's list."""
        return values[0]

    def deal(self, values: Sequence[Value]) -> list[Value]:
        """This rank's entry in everyone's list."""
        return list(values)

    def trade(self, trades: Sequence[Trade]) -> None:
        """Swap arrays with some other ranks."""

    def arranged(self, shape: tuple[int, int], periodic: tuple[bool, bool]) -> "Team":
        """The same ranks as a grid, row by row."""
        return self

    @property
    def leads(self) -> bool:
        """Whether this is the rank that writes the files and speaks to the user."""
        return self.rank == 0

    def sum(self, value: Any) -> Any:
        """The sum of numbers or arrays. Its last bits depend on how the run is cut."""
        return value if self.size == 1 else np.sum(self.everyone(value), axis=0)

    def largest(self, values: Any) -> float:
        """The largest of anyone's values: NaN if one is, and −∞ if there are none."""
        own = np.max(values, initial=-np.inf)
        return float(own if self.size == 1 else np.max(self.everyone(own)))

    def any(self, condition: Any) -> bool:
        """Whether the condition holds on some rank."""
        return bool(condition) if self.size == 1 else any(self.everyone(bool(condition)))

    def all(self, condition: Any) -> bool:
        """Whether the condition holds on every rank."""
        return all(self.everyone(bool(condition)))

    def from_leader(self, work: Callable[[], Value]) -> Value:
        """The result of work that only the leader does."""
        return self.hand_out([work()] * self.size if self.leads else [])

    @contextmanager
    def refusing_together(self) -> Iterator[None]:
        """Raise any rank's `InputError` on them all. The block itself must not communicate."""
        error = None
        try:
            yield
        except InputError as caught:
            error = caught
        for refusal in self.everyone(error):
            if refusal:
                raise refusal


ALONE = Team()
