"""Filling the halo inside a step: from across a periodic edge, and from other ranks."""

from collections.abc import Callable, Sequence

import numpy as np

from modesplit.grid.halo import Halo
from modesplit.kernels import Tile, make_tiling, row_at, tiled
from modesplit.parallel import HALO, Block
from modesplit.parallel.team import Trade

_ONCE = make_tiling(0, 1)


class Exchange:
    """Copies each point outside the block from the rank that owns it, in one round of messages.

    Points are matched by their indices in the whole grid. So corners, blocks of one cell, and
    halos wider than the next block need no special care.

    Parameters
    ----------
    block : Block
        This rank's share of the grid.
    indices : sequence of numpy.ndarray
        The j and the i in the whole grid of every point of a level.
    point_at : callable
        Gives the points of a level that have some j and i in the whole grid.
    """

    def __init__(
        self,
        block: Block,
        indices: Sequence[np.ndarray],
        point_at: Callable[[np.ndarray, np.ndarray], np.ndarray],
    ) -> None:
        self._team = block.team
        j, i = indices
        owners, points = block.owner(j, i), np.arange(len(j))
        owners[np.maximum(j - block.cells[0], i - block.cells[1]) >= HALO] = -1  # Padding, on land.
        mine, sources = owners == self._team.rank, point_at(j, i)
        repeated = points[mine & (sources != points)]
        self._repeats = Halo(repeated, sources[repeated])
        owners[mine] = -1
        wanted = {rank: points[owners == rank] for rank in np.unique(owners[owners >= 0])}
        lists = [wanted.get(rank, points[:0]) for rank in range(self._team.size)]
        asked = self._team.deal([(j[each], i[each]) for each in lists])
        self._links = [
            (
                rank,
                Halo(np.arange(len(rows)), point_at(rows, columns)),
                Halo(coming, np.arange(len(coming))),
            )
            for rank, ((rows, columns), coming) in enumerate(zip(asked, lists, strict=True))
            if len(rows) or len(coming)
        ]
        self._trades: dict[int, list[Trade]] = {}

    def __call__(self, field: np.ndarray) -> None:
        if self._links:
            trades = self._trades_of(len(field))
            for (_, packing, _), (_, going, _) in zip(self._links, trades, strict=True):
                copy_points(packing, field, going)
            self._team.trade(trades)
            for (_, _, unpacking), (_, _, coming) in zip(self._links, trades, strict=True):
                copy_points(unpacking, coming, field)
        copy_points(self._repeats, field, field)

    def _trades_of(self, levels: int) -> list[Trade]:
        if levels not in self._trades:
            self._trades[levels] = [
                (rank, np.zeros((levels, len(going[0]))), np.zeros((levels, len(coming[0]))))
                for rank, going, coming in self._links
            ]
        return self._trades[levels]


def copy_points(halo: Halo, source: np.ndarray, target: np.ndarray) -> None:
    """Copy some points of every level."""
    if len(halo.targets):
        _copy_points(_ONCE, halo, source, target)


@tiled
def _copy_points(_tile: Tile, halo: Halo, source: np.ndarray, target: np.ndarray) -> None:
    targets, sources = halo
    for level in range(len(target)):
        values, copies = row_at(source, level, 0), row_at(target, level, 0)
        for point in range(len(targets)):
            copies[targets[point]] = values[sources[point]]
