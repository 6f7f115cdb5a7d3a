"""The order of a sub-cycle's passes, which keeps its planes in cache and its threads apart.

Each thread takes a band of rows through many passes, each one row behind the last, so that a row
has had them all before it leaves the cache. Every pass stops one row further from the band's
edges. The wedges that this leaves between the bands are filled in afterwards.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import intp, prange

from modesplit.kernels import Frozen, by_kind, compiled, share, threaded
from modesplit.models.ocean.free_surface import forward_backward, multistep
from modesplit.models.ocean.free_surface.sub_cycle import PASSES, Cycle, Strip
from modesplit.parallel import HALO

# The rows in flight should fit a core's own cache. Wide rows make do with the shared one.
_CACHE_BYTES, _PLANES, _FEWEST_PASSES = 800_000, 24, 24
_WIDE_PASSES, _STRIP_POINTS = 64, 800


class Front(NamedTuple):
    """So many threads take so many passes at a time, in strips of so many rows."""

    lanes: int
    depth: int
    rows: int


def make_front(cycle: Cycle, lanes: int) -> Front:
    """Planes that fit the cache anyway are swept whole."""
    lanes, rows = min(lanes, cycle.ny), max(1, round(_STRIP_POINTS / cycle.stride))
    cached_rows = _CACHE_BYTES // (_PLANES * cycle.stride * cycle.sums.itemsize)
    if lanes == 1 and cycle.ny <= cached_rows:
        return Front(1, 1, cycle.ny)
    depth = cached_rows if cached_rows >= _FEWEST_PASSES else _WIDE_PASSES
    return Front(lanes, min(depth, cycle.ny // lanes // 2 + 1), rows)


_take_pass = by_kind(
    {forward_backward.Levels: forward_backward.take_pass, multistep.Levels: multistep.take_pass}
)


@threaded
def take_substeps(
    front: Front,
    cycle: Frozen[Cycle],
    levels: Frozen[Any],
    weights: np.ndarray,
    substep: float,
    first: int,
    last: int,
) -> None:
    """Take the substeps from number `first`, where the start counts as 0, to before `last`.

    `weights` has a row for the flow's sum and one for the transport's.
    """
    shared = share((front, cycle, levels, weights, substep))
    for begun in range(PASSES * first, PASSES * last, front.depth):
        count = min(front.depth, PASSES * last - begun)
        for lane in prange(front.lanes):
            _sweep_band(shared[0], intp(lane), begun, count)
        for lane in prange(front.lanes):
            _fill_wedge(shared[0], intp(lane), begun, count)


_Shared = tuple[Front, Frozen[Cycle], Frozen[Any], np.ndarray, float]


@compiled
def _sweep_band(shared: _Shared, lane: int, begun: int, count: int) -> None:
    front, ny = shared[0], shared[1][0].ny
    south, north = ny * lane // front.lanes, ny * (lane + 1) // front.lanes
    for ahead in range(south, north, front.rows):
        for behind in range(count):
            first, last = ahead - behind, min(ahead + front.rows, north) - behind
            _take(shared, begun + behind, max(first, south + behind), last)


@compiled
def _fill_wedge(shared: _Shared, lane: int, begun: int, count: int) -> None:
    ny = shared[1][0].ny
    edge = ny * lane // shared[0].lanes
    for behind in range(1, count):
        _take(shared, begun + behind, (edge or ny) - behind, edge or ny)
        _take(shared, begun + behind, edge, edge + behind)


@compiled
def _take(shared: _Shared, number: int, south: int, north: int) -> None:
    _, cycle, levels, weights, substep = shared
    if south < north:
        stride, count = cycle[0].stride, number // PASSES
        strip = Strip(south, north, (south + HALO) * stride, (north - south) * stride)
        shares = weights[0, count], weights[1, count]
        _take_pass(levels[0], strip, cycle, count, number % PASSES, shares, substep)
