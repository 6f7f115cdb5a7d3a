"""Processes say when they are next due, in ticks; the scheduler goes from one to the next."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from modesplit.stepping.clock import has_come, horizon, to_ticks

# The first time beyond `horizon` of a given one, or None if there is no more.
Timetable = Callable[[int], int | None]


def timetable(seconds: float | Iterable[float] | None) -> Timetable:
    """Each multiple of an interval, or each time in a list, or never."""
    if isinstance(seconds, int | float):
        interval = max(1, to_ticks(seconds))
        return lambda now: (horizon(now) // interval + 1) * interval
    times = sorted(map(to_ticks, seconds or ()))

    def next_listed(now: int) -> int | None:
        index = bisect_right(times, horizon(now))
        return times[index] if index < len(times) else None

    return next_listed


@dataclass(frozen=True, eq=False)
class Process:
    """Something that happens between steps, and perhaps also at the run's start and end."""

    name: str
    timetable: Timetable
    at_start: bool = False
    at_end: bool = False
    substeps: int = 1


class Call(NamedTuple):
    """One turn of a process, for the time from its last turn to `stop`."""

    process: Process
    start: int
    stop: int


class Scheduler:
    """Processes that are due together take their turns in the order given."""

    def __init__(self, processes: Sequence[Process], end: int) -> None:
        self.now, self.end = 0, end
        self._last = dict.fromkeys(processes, 0)
        self._due = {process: self.due_after(process, 0) for process in processes}

    @property
    def finished(self) -> bool:
        """Whether the end has been reached."""
        return self.now == self.end

    @property
    def upcoming(self) -> int:
        """The next time at which a step must end."""
        return min((due for due in self._due.values() if due is not None), default=self.end)

    def due_after(self, process: Process, time: int) -> int | None:
        """A process's next turn within the run."""
        due = process.timetable(time)
        if due is None or not has_come(due, self.end):
            return self.end if process.at_end else None
        return self.end if has_come(self.end, due) else due

    def begin(self) -> Iterator[Call]:
        """The turns at time zero."""
        return (Call(process, 0, 0) for process in self._due if process.at_start)

    def arrive(self) -> Iterator[Call]:
        """Move to the upcoming time. A process names its next turn once it has had this one."""
        self.now = self.upcoming
        for process, due in self._due.items():
            if due is not None and has_come(due, self.now):
                last, count = self._last[process], process.substeps
                edges = (last + (due - last) * number // count for number in range(count + 1))
                for start, stop in pairwise(edges):
                    yield Call(process, start, stop)
                self._last[process] = due
                self._due[process] = None if self.finished else self.due_after(process, due)

    def skip_to(self, time: int) -> None:
        """Pass over every turn up to a time."""
        while not self.finished and self.upcoming <= time:
            for _ in self.arrive():
                pass
