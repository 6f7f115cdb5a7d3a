"""Wavefront blocking: an order of the sub-cycle's passes that keeps its planes in cache.

Each thread takes its own band of rows through many passes. Each pass runs one row behind the one
before, so a row has had them all by the time that it leaves the cache. Each pass also stops one row
further from the band's edges, so that no thread needs another's results. This leaves a wedge of
work between neighbouring bands, which is done afterwards.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import intp, prange

from modesplit.kernels import Frozen, by_kind, compiled, share, threaded
from modesplit.models.ocean.free_surface import forward_backward, multistep, predictor_corrector
from modesplit.models.ocean.free_surface.sub_cycle import (
    FLOW_WEIGHTS,
    PASSES,
    TRANSPORT_WEIGHTS,
    Cycle,
    Strip,
    Substep,
)
from modesplit.parallel import HALO

# The rows that are being worked on should fit into a core's own cache.
_CACHE_BYTES, _PLANES, _FEWEST_PASSES = 800_000, 24, 24
# Rows that are too wide for that use the shared cache, and take this many passes at a time.
_WIDE_PASSES = 64
_STRIP_POINTS = 800


class Front(NamedTuple):
    """`lanes` threads each take `depth` passes at a time, in strips of `rows` rows."""

    lanes: int
    depth: int
    rows: int


def make_front(cycle: Cycle, lanes: int) -> Front:
    """Choose the blocking for up to `lanes` threads. Planes that fit in cache are swept whole."""
    lanes, rows = min(lanes, cycle.ny), max(1, round(_STRIP_POINTS / cycle.stride))
    cached_rows = _CACHE_BYTES // (_PLANES * cycle.stride * cycle.flux.itemsize)
    if lanes == 1 and cycle.ny <= cached_rows:
        return Front(lanes=1, depth=1, rows=cycle.ny)
    depth = cached_rows if cached_rows >= _FEWEST_PASSES else _WIDE_PASSES
    return Front(lanes, min(depth, cycle.ny // lanes // 2 + 1), rows)


_take_pass = by_kind(
    {each.Levels: each.take_pass for each in (forward_backward, multistep, predictor_corrector)}
)


@threaded
def take_substeps(
    front: Front,
    cycle: Frozen[Cycle],
    levels: Frozen[Any],
    weights: np.ndarray,
    length: float,
    first: int,
    last: int,
) -> None:
    """Take a range of the substeps' stages, and add them to the cycle's averages.

    Parameters
    ----------
    front : Front
        The blocking.
    cycle : Cycle
        The sub-cycle's grid, input and output.
    levels
        The substepper's planes, whose class chooses the scheme.
    weights : numpy.ndarray
        The substepper's table of weights.
    length : float
        The length of one substep, in seconds.
    first, last : int
        The first stage to take, where the start counts as 0, and the first not to take.
    """
    shared = share((front, cycle, levels, weights, length))
    for begun in range(PASSES * first, PASSES * last, front.depth):
        count = min(front.depth, PASSES * last - begun)
        for lane in prange(front.lanes):
            _sweep_band(shared[0], intp(lane), begun, count)
        for lane in prange(front.lanes):
            _fill_wedge(shared[0], intp(lane), begun, count)


_Shared = tuple[Front, Frozen[Cycle], Frozen[Any], np.ndarray, float]


@compiled
def _sweep_band(shared: _Shared, lane: int, begun: int, count: int) -> None:
    """Take `count` passes over a lane's band, from pass number `begun` on."""
    front, cycle, _, _, _ = shared
    south, north = cycle.ny * lane // front.lanes, cycle.ny * (lane + 1) // front.lanes
    for ahead in range(south, north, front.rows):
        for behind in range(count):
            first, last = ahead - behind, min(ahead + front.rows, north) - behind
            _pass_over_rows(shared, begun + behind, max(first, south + behind), last)


@compiled
def _fill_wedge(shared: _Shared, lane: int, begun: int, count: int) -> None:
    """Finish the same passes on both sides of the band's southern edge.

    For the first band, the rows beyond that edge are the grid's northernmost.
    """
    front, cycle, _, _, _ = shared
    edge = cycle.ny * lane // front.lanes
    for behind in range(1, count):
        _pass_over_rows(shared, begun + behind, (edge or cycle.ny) - behind, edge or cycle.ny)
        _pass_over_rows(shared, begun + behind, edge, edge + behind)


@compiled
def _pass_over_rows(shared: _Shared, passes_before: int, south: int, north: int) -> None:
    _, cycle, levels, weights, length = shared
    if south < north:
        stride, number = cycle.stride, passes_before // PASSES
        first = south - cycle.rows_south * (south == 0)
        last = north + cycle.rows_north * (north == cycle.ny)
        strip = Strip(south, north, (first + HALO) * stride, (last - first) * stride)
        of_flow, of_flux = weights[FLOW_WEIGHTS, number], weights[TRANSPORT_WEIGHTS, number]
        substep = Substep(number, length, of_flow, of_flux)
        _take_pass(levels, strip, cycle, substep, passes_before % PASSES)
