"""Passes, compiled and given their memory, to be run in one call."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from modesplit.adjoint.calculus import machine_code
from modesplit.adjoint.calculus.derivatives import Pass
from modesplit.adjoint.calculus.expressions import Row, read
from modesplit.adjoint.calculus.listing import Listing, list_pass
from modesplit.adjoint.calculus.plane import Plane


class Program:
    """Works out what the last pass needs, and no more.

    `arguments` are the caller's rows that it uses. Their addresses go first in `addresses`.
    """

    def __init__(self, plane: Plane, passes: Sequence[Pass]) -> None:
        self._plane = plane
        *inner, (_, last) = listed = _needed(_without_overwriting(passes))
        own = {row for written, _ in inner for row in written}
        rows = dict.fromkeys(row for _, listing in listed for row in listing.rows)
        fixed = [row for row in rows if row in plane.addresses]
        self.arguments = [row for row in rows if row not in own and row not in plane.addresses]
        self._slots = {row: slot for slot, row in enumerate([*self.arguments, *fixed])}
        self._first_pairs = len(self._slots)
        pairs = [each.ctypes.data for each in plane.repeats.values()]
        count = self._share_temporaries([*inner, ([], last)], self._first_pairs + len(pairs))
        known = [*map(plane.addresses.__getitem__, fixed), *pairs, *plane.temporaries(count)]
        self.addresses = np.array([0] * len(self.arguments) + known, np.int64)
        self._kept: list[np.ndarray] = []
        calls = self._calls([listing for _, listing in listed])
        self._pointers = self.addresses.ctypes.data, self._keep([len(calls) // 3, *calls], np.int64)
        self._run = machine_code.runner()

    def run(self) -> None:
        """Once the arguments' addresses are set."""
        self._run(*self._pointers)

    def _share_temporaries(self, listed: Sequence[tuple[list[Row], Listing]], first: int) -> int:
        """A row takes the place of the one that was freed last, which is still in cache."""
        last_use = {row: n for n, (_, listing) in enumerate(listed) for row in listing.rows}
        free: list[int] = []
        count = 0
        for number, (written, listing) in enumerate(listed):
            ending = [r for r in listing.rows if last_use[r] == number and r not in written]
            ending = [row for row in ending if self._slots[row] >= first]
            shifted = {row for row, offset in listing.reads() if offset}
            free += [self._slots[row] for row in ending if row not in shifted]
            for row in written:
                if not free:
                    free, count = [first + count], count + 1
                self._slots[row] = free.pop()
            free += [self._slots[row] for row in ending if row in shifted]
        return count

    def _calls(self, listings: Sequence[Listing]) -> list[int]:
        """Each pass, after filling as much of the halos as it reads."""
        plane, calls = self._plane, []
        filled: dict[Row, int] = defaultdict(int)
        for listing in listings:
            reaches: dict[Row, int] = defaultdict(int)
            for row, offset in listing.reads():
                reaches[row] = max(reaches[row], plane.reach(offset))
            for row, reach in reaches.items():
                if reach > filled[row] and row not in plane.addresses:
                    filled[row] = reach
                    words = self._slots[row], self._first_pairs + reach - 1
                    table = self._keep([*words, len(plane.repeats[reach])], np.int64)
                    calls += [machine_code.copier(), table, 0]
            calls += [
                machine_code.loop(listing.instructions, plane.first, plane.last, plane.width),
                self._keep([self._slots[row] for row in listing.rows], np.int64),
                self._keep(listing.numbers, np.float64),
            ]
        return calls

    def _keep(self, values: Sequence[float], kind: type) -> int:
        self._kept.append(np.array(values, kind))
        return self._kept[-1].ctypes.data


def _without_overwriting(passes: Sequence[Pass]) -> Sequence[Pass]:
    """The last pass writes the caller's rows, of which it may not read the neighbours."""
    *inner, last = passes
    if not any(offset and row in last for row, offset in list_pass(last).reads()):
        return passes
    spare = {row: Row() for row in last}
    held = {spare[row]: each for row, each in last.items()}
    return [*inner, held, {row: read(spare[row]) for row in last}]


def _needed(passes: Sequence[Pass]) -> list[tuple[list[Row], Listing]]:
    wanted, listed = set(passes[-1]), []
    for formulas in reversed(passes):
        if kept := {row: each for row, each in formulas.items() if row in wanted}:
            listing = list_pass(kept)
            wanted.update(listing.rows)
            listed.append(([*kept], listing))
    return listed[::-1]
