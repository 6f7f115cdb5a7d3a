"""Cutting a grid into one rectangle for each rank, and joining arrays up again.

An array's last two axes are named: "y" and "x" for centres, "y_f" and "x_f" for faces, or `PADDED`
for cells with their halo.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from modesplit.errors import InputError
from modesplit.parallel.team import ALONE, Team
from modesplit.settings import Boundary

HALO = 3
PADDED = ("y_padded", "x_padded")
_DIRECTIONS = {"y": 0, "x": 1, "y_f": 0, "x_f": 1, PADDED[0]: 0, PADDED[1]: 1}
_SLAB_POINTS = 2**19


@dataclass(frozen=True)
class Piece:
    """A rank's part of an array. With fewer than two named axes, every rank has all of it."""

    values: np.ndarray
    axes: tuple[str, ...] = ()


class DeferredPiece:
    """A piece whose values are read anew whenever they are asked for, on all ranks together."""

    def __init__(self, read: Callable[[], np.ndarray], axes: tuple[str, ...]) -> None:
        self._read, self.axes = read, axes

    @property
    def values(self) -> np.ndarray:
        """This rank's part of the array."""
        return self._read()


class Block:
    """This rank's share of the grid. Pairs are in the order y, x.

    Parameters
    ----------
    cells : tuple of int
        The number of cells in the whole grid.
    boundaries : tuple of Boundary
        The kind of boundary at the two ends of each direction.
    team : Team
        The ranks that share the grid.
    """

    def __init__(
        self,
        cells: tuple[int, int] = (1, 1),
        boundaries: tuple[Boundary, Boundary] = (Boundary.PERIODIC, Boundary.PERIODIC),
        team: Team = ALONE,
    ) -> None:
        y, x = map(Boundary, boundaries)
        self.cells, self.boundaries = cells, (y, x)
        self.ranks = _arrangement(cells, team.size)
        self.team = team.arranged(self.ranks, (y is Boundary.PERIODIC, x is Boundary.PERIODIC))
        self.cuts = [n * np.arange(p + 1) // p for n, p in zip(cells, self.ranks, strict=True)]

    def length(self, axis: str) -> int:
        """The points along an axis of the whole grid. Between walls there is one more face."""
        direction = _DIRECTIONS[axis]
        closing = axis.endswith("_f") and self.boundaries[direction] is not Boundary.PERIODIC
        return self.cells[direction] + (2 * HALO if axis in PADDED else closing)

    def held(self, axis: str, rank: int | None = None) -> slice:
        """The points along an axis that a rank has; by default, this one."""
        if axis not in _DIRECTIONS:
            return slice(None)
        direction = _DIRECTIONS[axis]
        place = divmod(self.team.rank if rank is None else rank, self.ranks[1])[direction]
        first, last = map(int, self.cuts[direction][place : place + 2])
        if axis in PADDED:
            return slice(first, last + 2 * HALO)
        return slice(first, self.length(axis) if last == self.cells[direction] else last)

    def owner(self, j: np.ndarray, i: np.ndarray) -> np.ndarray:
        """The rank of some cells. Those beyond an edge go with the nearest inside."""
        row, column = (
            np.searchsorted(cuts[1:-1], index, side="right")
            for cuts, index in zip(self.cuts, (j, i), strict=True)
        )
        return row * self.ranks[1] + column

    def whole_shape(self, piece: Piece) -> tuple[int, ...]:
        """The shape of the array that the piece is part of."""
        if len(piece.axes) < 2:
            return piece.values.shape
        return (*piece.values.shape[:-2], *map(self.length, piece.axes[-2:]))

    def collect(self, piece: Piece) -> Iterator[tuple[int, np.ndarray]]:
        """Give the leader the whole array, a few levels at a time, each slab with its first level.

        The others get nothing, but must iterate too.
        """
        if len(piece.axes) < 2 or self.team.size == 1:
            if self.team.leads:
                yield 0, piece.values
            return
        shape, axes = self.whole_shape(piece), piece.axes[-2:]
        levels = piece.values.reshape(-1, *piece.values.shape[-2:])
        for first, count in self._slabs(shape):
            parts = self.team.collect(levels[first : first + count])
            if parts:
                slab = np.empty((count, *shape[-2:]), levels.dtype)
                for rank, part in enumerate(parts):
                    # A halo is the true value only where it lies outside the domain.
                    own = tuple(self._without_inner_halo(axis, rank) for axis in axes)
                    slab[self._window(axes, rank)][:, *own] = part[:, *own]
                yield first, slab if len(shape) > 2 else slab[0]

    def spread(
        self, read: Callable[[int], np.ndarray], shape: Sequence[int], axes: Sequence[str]
    ) -> np.ndarray:
        """This rank's part of an array that the leader reads, so many values at a time."""
        if len(axes) < 2:
            return self.team.from_leader(lambda: read(math.prod(shape)).reshape(shape))
        axes, own = axes[-2:], np.empty(0)
        for first, count in self._slabs(shape):
            parts = []
            if self.team.leads:
                slab = read(count * math.prod(shape[-2:])).reshape(count, *shape[-2:])
                parts = [slab[self._window(axes, rank)] for rank in range(self.team.size)]
            part = self.team.hand_out(parts)
            if first == 0:
                own = np.empty((math.prod(shape[:-2]), *part.shape[-2:]), part.dtype)
            own[first : first + count] = part
        return own.reshape(*shape[:-2], *own.shape[-2:])

    def _slabs(self, shape: Sequence[int]) -> list[tuple[int, int]]:
        levels = math.prod(shape[:-2])
        most = max(1, min(levels // self.team.size, _SLAB_POINTS // math.prod(shape[-2:])))
        return [(first, min(most, levels - first)) for first in range(0, levels, most)]

    def _window(self, axes: Sequence[str], rank: int) -> tuple[slice, ...]:
        return slice(None), *(self.held(axis, rank) for axis in axes)

    def _without_inner_halo(self, axis: str, rank: int) -> slice:
        if axis not in PADDED:
            return slice(None)
        held = self.held(axis, rank)
        return slice(HALO if held.start else 0, -HALO if held.stop < self.length(axis) else None)


def _arrangement(cells: tuple[int, int], ranks: int) -> tuple[int, int]:
    """The rows and columns of ranks with the shortest cuts. Long rows are faster, and win ties."""
    fitting = [
        (rows, ranks // rows)
        for rows in range(min(ranks, cells[0]), 0, -1)
        if ranks % rows == 0 and ranks // rows <= cells[1]
    ]
    if not fitting:
        raise InputError(
            f"grid.nx, grid.ny: {cells[1]} x {cells[0]} cells cannot be cut into {ranks} "
            "rectangles in rows and columns; use another number of ranks"
        )
    return min(fitting, key=lambda shape: shape[0] * cells[1] + shape[1] * cells[0])
