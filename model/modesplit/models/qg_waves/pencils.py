"""The layouts through which a transform passes on P × Q ranks, and the moves between them.

    modes     [all levels, ky / P, kx / Q]   stepping, and the inversions down each column
    y lines   [levels / P, all y,  kx / Q]   the transform in y
    x lines   [levels / P, y / Q,  all x ]   the transform in x, and the products
    cells     [all levels, y / P,  x / Q ]   input and output

A transform's two moves stay within a column and within a row of ranks.
"""

from collections.abc import Callable

import numpy as np

from modesplit.models.qg_waves.modes import MODE_AXES, ModeBlock, share_of
from modesplit.parallel import Team

Box = tuple[slice, ...]  # A part of an array [level, y, x].
Layout = Callable[[int], Box]  # Each rank's.


class Transposition:
    """Moves arrays [field, level, y, x] between two layouts. If they agree, nothing is copied."""

    def __init__(self, team: Team, first: Layout, second: Layout) -> None:
        self._team, ranks = team, range(team.size)
        self.idle = all(first(rank) == second(rank) for rank in ranks)
        own = first(team.rank), second(team.rank)
        self.shapes = _shape(own[0]), _shape(own[1])
        shared = {r: (_overlap(own[0], second(r)), _overlap(own[1], first(r))) for r in ranks}
        self._shared = {
            rank: boxes for rank, boxes in shared.items() if any(all(_shape(b)) for b in boxes)
        }

    def forth(self, values: np.ndarray) -> np.ndarray:
        """From the first layout to the second."""
        return self._move(values, 0, 1)

    def back(self, values: np.ndarray) -> np.ndarray:
        """From the second layout to the first."""
        return self._move(values, 1, 0)

    def _move(self, values: np.ndarray, source: int, target: int) -> np.ndarray:
        if self.idle:
            return values
        result, trades = np.empty((len(values), *self.shapes[target]), values.dtype), []
        for rank, boxes in self._shared.items():
            going, room = values[:, *boxes[source]], result[:, *boxes[target]]
            if rank == self._team.rank:
                room[...] = going
            else:
                trades.append((rank, np.ascontiguousarray(going), np.empty(room.shape, room.dtype)))
        self._team.trade(trades)
        for rank, _, came in trades:
            result[:, *self._shared[rank][target]] = came
        return result


class Pencils:
    """The moves for some number of levels."""

    def __init__(self, block: ModeBlock, levels: int) -> None:
        (rows, columns), (ny, nx), (y_modes, x_modes) = block.ranks, block.cells, block.modes

        def in_columns(axes: tuple[str, str]) -> Layout:
            return lambda rank: (slice(0, levels), *(block.held(axis, rank) for axis in axes))

        def along_y(points: int) -> Layout:
            return lambda rank: (own_levels(rank), slice(0, points), block.held("x_mode", rank))

        def along_x(points: int) -> Layout:
            return lambda rank: (own_levels(rank), own_rows(rank), slice(0, points))

        def own_levels(rank: int) -> slice:
            return share_of(levels, rows, rank // columns)

        def own_rows(rank: int) -> slice:
            return share_of(ny, columns, rank % columns)

        self.to_y_lines = Transposition(block.team, in_columns(MODE_AXES), along_y(y_modes))
        self.to_x_lines = Transposition(block.team, along_y(ny), along_x(x_modes))
        self.to_cells = Transposition(block.team, along_x(nx), in_columns(("y", "x")))


def _shape(box: Box) -> tuple[int, ...]:
    return tuple(part.stop - part.start for part in box)


def _overlap(own: Box, other: Box) -> Box:
    """Counted from the corner of the first box."""
    parts = []
    for ours, theirs in zip(own, other, strict=True):
        start = max(ours.start, theirs.start)
        stop = max(start, min(ours.stop, theirs.stop))
        parts.append(slice(start - ours.start, stop - ours.start))
    return tuple(parts)
