"""Running means and variances of readings, and their history through the window."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from modesplit.parallel import Piece
from modesplit.statistics.names import SAMPLE_COUNT

# Numbers, or this rank's part of arrays, by name.
Readings = Mapping[str, Any]
_MOST_MARKS = 2048


class Trail:
    """Marks left at roughly even times. Its length is bounded, however long the window grows.

    A mark is a list whose first entry is the time since the window's start.
    """

    def __init__(self, capacity: int = _MOST_MARKS) -> None:
        self._capacity, self.spacing = capacity, 0.0
        self.marks: list[list[Any]] = []

    def is_due(self, span: float) -> bool:
        """Whether it wants a mark at this time."""
        return not self.marks or span - self.marks[-1][0] >= self.spacing

    def leave(self, mark: list[Any]) -> None:
        """Add a mark. When there are too many, only one in each of half as many spans is kept."""
        self.marks.append(mark)
        if len(self.marks) > self._capacity:
            self.spacing = 2 * mark[0] / self._capacity
            self.marks = [*{math.ceil(m[0] / self.spacing - 1e-9): m for m in self.marks}.values()]

    def up_to(self, last: list[Any]) -> np.ndarray:
        """The columns of marks that hold only numbers, from zeros at the start to a last one."""
        earlier = (mark for mark in self.marks if mark[0] < last[0])
        return np.array([[0.0] * len(last), *earlier, last]).T


class Tally:
    """Each reading's mean over the `span` so far, and the integral of its squared departure.

    The update is West's (1979), which loses no digits to a large mean.
    """

    def __init__(self, axes: Mapping[str, tuple[str, ...]]) -> None:
        """`axes` names each reading's dimensions."""
        self._axes, self.span = axes, 0.0
        self.means: dict[str, Any] = dict.fromkeys(axes, 0.0)
        self.squares: dict[str, Any] = dict.fromkeys(axes, 0.0)
        self._scalars = [name for name, own in axes.items() if not own]
        self._trail = Trail()

    def add(self, readings: Readings, weight: float) -> None:
        """Count readings that stand for a length of time."""
        self.span += weight
        share = weight / self.span
        for name, value in readings.items():
            departure = value - self.means[name]
            self.means[name] += share * departure
            departure *= departure
            departure *= weight * (1 - share)
            self.squares[name] += departure

    def leave_mark(self) -> None:
        """Remember the scalars' totals as they stand, for the parts of the window."""
        if self._trail.is_due(self.span):
            self._trail.leave(self._mark())

    def spoil(self) -> None:
        """Make every result NaN."""
        self.span = math.nan
        self.means = dict.fromkeys(self._axes, math.nan)
        self.squares = dict(self.means)

    def variance(self, name: str) -> Any:
        """A reading's variance."""
        return self.squares[name] / self.span

    def means_in_parts(self, name: str) -> np.ndarray:
        """A scalar's mean in each part of the window."""
        spans, means, _ = self._history(name)
        return self.rates_in_parts(np.interp(self.edges, spans, spans * means))

    def variances_in_parts(self, name: str) -> np.ndarray:
        """A scalar's mean squared departure from the whole window's mean, in each part."""
        spans, means, squares = self._history(name)
        totals = squares + spans * (means - means[-1]) ** 2
        return self.rates_in_parts(np.interp(self.edges, spans, totals))

    @property
    def edges(self) -> np.ndarray:
        """The times since the window's start that cut it into equal parts."""
        return np.linspace(0.0, self.span, SAMPLE_COUNT + 1)

    def rates_in_parts(self, totals: np.ndarray) -> np.ndarray:
        """The mean rates in the parts, from running totals at their edges."""
        return np.diff(totals) * (SAMPLE_COUNT / self.span)

    def snapshot(self) -> dict[str, Any]:
        """All that `restore` needs."""
        sums = [packed(each, self._axes) for each in (self.means, self.squares)]
        return {"span": self.span, "sums": sums, "trail": vars(self._trail)}

    def restore(self, snapshot: dict[str, Any]) -> None:
        """Go on from a snapshot."""
        self.span = snapshot["span"]
        self.means, self.squares = map(unpacked, snapshot["sums"])
        vars(self._trail).update(snapshot["trail"])

    def _mark(self) -> list[float]:
        sums = (each[name] for name in self._scalars for each in (self.means, self.squares))
        return [self.span, *sums]

    def _history(self, name: str) -> np.ndarray:
        column = 1 + 2 * self._scalars.index(name)
        return self._trail.up_to(self._mark())[[0, column, column + 1]]


def packed(readings: Readings, axes: Mapping[str, tuple[str, ...]]) -> dict[str, Any]:
    """Readings as a checkpoint stores them."""
    return {
        name: Piece(value, axes[name]) if np.ndim(value) else value
        for name, value in readings.items()
    }


def unpacked(stored: Mapping[str, Any]) -> dict[str, Any]:
    """Undo `packed`."""
    return {
        name: value if isinstance(value, float) else np.array(value.values)
        for name, value in stored.items()
    }
