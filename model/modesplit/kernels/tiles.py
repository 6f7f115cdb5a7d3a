"""Cutting a range of points into tiles that stay in cache, and sharing them among threads."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import prange

from modesplit.kernels.compilation import compiled, inlined, threaded
from modesplit.kernels.rows import Row, row_at, share

_TILE_POINTS = 1024
_VECTOR_POINTS = 8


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
    scratch: np.ndarray


def make_tiling(
    first: int, last: int, threads: int = 1, margin: int = 0, spare_rows: int = 1
) -> Tiling:
    """Tile a range. Scratch rows reach `margin` points beyond each end of a tile."""
    points = last - first
    lanes = max(1, min(threads, points // _TILE_POINTS))
    tiles_per_lane = max(1, round(points / lanes / max(_TILE_POINTS, 4 * margin)))
    width = -(-points // (lanes * tiles_per_lane * _VECTOR_POINTS)) * _VECTOR_POINTS
    scratch = np.zeros((lanes * spare_rows, width + 2 * margin))
    return Tiling(first, last, width, lanes, tiles_per_lane, margin, scratch)


@inlined
def tile_of(tiling: Tiling, lane: int, number: int) -> Tile:
    """One of a lane's tiles."""
    lane = np.intp(lane)  # type: ignore[assignment]
    first = min(tiling.first + (lane * tiling.tiles_per_lane + number) * tiling.width, tiling.last)
    first_spare = lane * (tiling.scratch.shape[0] // tiling.lanes)
    points = min(tiling.width, tiling.last - first)
    return Tile(first, points, tiling.margin, first_spare, tiling.scratch)


@inlined
def row(field: np.ndarray, level: int, tile: Tile) -> Row:
    """One level of a field, from the tile's first point on."""
    return row_at(field, level, tile.first)


@inlined
def spare(tile: Tile, number: int) -> Row:
    """A scratch row, which holds nothing from one kernel to the next."""
    return row_at(tile.scratch, tile.first_spare + number, tile.margin)


def tiled(body: Callable[..., None]) -> Callable[..., None]:
    """Turn `body(tile, ...)` into a kernel `(tiling, ...)` that runs it on every tile."""
    name = f"{body.__module__}.{body.__qualname__}"
    return threaded(_on_every_tile, name, _body=compiled(body))


_body: Callable[..., None]  # `tiled` binds it.


def _on_every_tile(tiling: Tiling, *arguments: Any) -> None:
    shared = share(arguments)
    for lane in prange(tiling.lanes):
        for number in range(tiling.tiles_per_lane):
            _body(tile_of(tiling, lane, number), *shared[0])  # noqa: F821
