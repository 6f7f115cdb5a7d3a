"""Cutting a range of points into tiles that stay in cache, and sharing them among threads."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import prange
from numpy.typing import DTypeLike

from modesplit.kernels.compilation import compiled, inlined, threaded
from modesplit.kernels.rows import Row, row_at, share
from modesplit.system.aligned_memory import LINE_POINTS, aligned_zeros, whole_lines

_LANE_POINTS = 1024
_TILE_POINTS = 4096
_UNROLLED_POINTS = 32


class Tiling(NamedTuple):
    """Points `first` to `last`, in one lane of consecutive tiles per thread."""

    first: int
    last: int
    width: int
    lanes: int
    tiles_per_lane: int
    margin: int
    scratch: np.ndarray


class Tile(NamedTuple):
    """Consecutive points, on all levels, with the scratch rows of their lane."""

    first: int
    points: int
    margin: int
    first_spare: int
    spare_rows: int
    scratch: np.ndarray


def make_tiling(
    first: int,
    last: int,
    threads: int = 1,
    margin: int = 0,
    spare_rows: int = 1,
    width: int = _TILE_POINTS,
    dtype: DTypeLike = np.float64,
) -> Tiling:
    """Cut a range of points into tiles, from the start of its first cache line.

    Parameters
    ----------
    first, last
        The first point, and the one after the last.
    threads
        The most threads to use. A short range gets fewer.
    margin
        How many points the scratch rows reach beyond each end of a tile.
    spare_rows
        The number of scratch rows for each thread, which `rows_needed` counts.
    width
        Roughly how many points a tile should have.
    dtype
        The precision of the scratch rows.

    Returns
    -------
    Tiling
        The first argument of a `tiled` kernel.
    """
    first, margin = first - first % LINE_POINTS, whole_lines(margin)
    points = last - first
    lanes = max(1, min(threads, points // _LANE_POINTS))
    tiles_per_lane = max(1, round(points / lanes / max(width, 3 * margin)))
    width = _tile_width(points, lanes * tiles_per_lane)
    scratch = aligned_zeros(lanes * spare_rows, width + 2 * margin + LINE_POINTS, dtype)
    return Tiling(first, last, width, lanes, tiles_per_lane, margin, scratch)


def piece_of(tiling: Tiling, first: int, last: int) -> Tiling:
    """Another range with the same lanes and scratch."""
    first -= first % LINE_POINTS
    tiles = -(-(last - first) // (tiling.lanes * tiling.width))
    width = _tile_width(last - first, tiling.lanes * tiles)
    return tiling._replace(first=first, last=last, width=width, tiles_per_lane=tiles)


def _tile_width(points: int, tiles: int) -> int:
    return -(-points // (tiles * _UNROLLED_POINTS)) * _UNROLLED_POINTS


@inlined
def tile_of(tiling: Tiling, lane: int, number: int) -> Tile:
    """One of a lane's tiles."""
    lane = np.intp(lane)  # type: ignore[assignment]
    first = min(tiling.first + (lane * tiling.tiles_per_lane + number) * tiling.width, tiling.last)
    rows = tiling.scratch.shape[0] // tiling.lanes
    first_spare = lane * rows
    points = min(tiling.width, tiling.last - first)
    return Tile(first, points, tiling.margin, first_spare, rows, tiling.scratch)


@inlined
def row(field: np.ndarray, level: int, tile: Tile) -> Row:
    """One level of a field, from the tile's first point on."""
    return row_at(field, level, tile.first)


def tiled(body: Callable[..., None]) -> Callable[..., None]:
    """Turn `body(tile, ...)` into a kernel `(tiling, ...)` that runs it on every tile."""
    name = f"{body.__module__}.{body.__qualname__}"
    return threaded(_on_every_tile, name, _body=compiled(body))


_body: Callable[..., None]  # `tiled` binds it.


def _on_every_tile(tiling: Tiling, *arguments: Any) -> None:
    shared = share(arguments)
    for lane in prange(tiling.lanes):
        for number in range(tiling.tiles_per_lane):
            tile = tile_of(tiling, lane, number)
            if tile.points > 0:
                _body(tile, *shared[0])  # noqa: F821
