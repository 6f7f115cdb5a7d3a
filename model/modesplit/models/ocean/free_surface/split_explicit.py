"""The split-explicit free surface: short substeps under frozen slow forcing, and an average."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, Protocol

import numpy as np

from modesplit.grid.operators import coriolis_at_point
from modesplit.kernels import Frozen, Tile, freeze, packs, row, tiled
from modesplit.models.ocean.dynamics.forces import set_slope_force
from modesplit.models.ocean.free_surface.averaging import Weights, weights_for
from modesplit.models.ocean.free_surface.forward_backward import ForwardBackward
from modesplit.models.ocean.free_surface.multistep import AB3_AM4, LEAPFROG, Multistep
from modesplit.models.ocean.free_surface.sub_cycle import (
    FORCING,
    GIVEN_ROWS,
    INFLOW,
    START_ETA,
    START_FLOW,
    SUM_ROWS,
    Cycle,
)
from modesplit.models.ocean.free_surface.surface_waves import SurfaceWaves
from modesplit.models.ocean.free_surface.wavefront import make_front, take_substeps
from modesplit.models.ocean.free_surface.wide_halo import Overlap
from modesplit.models.ocean.layout import Basin, Stage
from modesplit.models.ocean.state import OceanMove
from modesplit.models.ocean.workspace import Workspace
from modesplit.schemes.counted_work import count_work
from modesplit.stepping.clock import count_steps
from modesplit.system.aligned_memory import aligned_zeros


class Substepper(Protocol):
    """Of its `levels`, all that passes from one substep to the next is in `rows`."""

    rows: np.ndarray
    levels: Frozen[Any]

    def weigh(self, weights: Weights) -> np.ndarray:
        """Each substep's weight in the sum of the flow, and in that of the transport."""


_SUBSTEPPERS: dict[str, Callable[[Callable[[int], np.ndarray]], Substepper]] = {
    "forward_backward": ForwardBackward,
    "ab3_am4": partial(Multistep, rule=AB3_AM4),
    "leapfrog": partial(Multistep, rule=LEAPFROG),
}


class SplitExplicit:
    """Sub-cycles η and the depth-mean flow across each move's span."""

    def __init__(self, work: Workspace, waves: SurfaceWaves) -> None:
        self._work, basin, settings = work, work.basin[0], work.settings.free_surface
        self._overlap = overlap = Overlap(work) if work.geometry.mesh.is_split else None
        mesh, inverse_area = (overlap or work.geometry).mesh, basin.tracer_cells[0].inverse_area
        zeros = partial(aligned_zeros, points=mesh.size, dtype=work.precision)
        self._substepper = substepper = _SUBSTEPPERS[settings.substepper](zeros)
        self._givens, self._sums = work.zeros(GIVEN_ROWS), work.zeros(SUM_ROWS)
        self._results = self._sums[:2], self._sums[2:]
        cycle = Cycle(
            mesh.nx,
            mesh.ny,
            mesh.stride,
            int(mesh.wraps_x),
            int(mesh.wraps_y),
            overlap.columns if overlap else basin.columns,
            overlap.widened(inverse_area) if overlap else inverse_area,
            basin.gravity,
            int(work.shape.forced),
            zeros(GIVEN_ROWS) if overlap else self._givens,
            zeros(SUM_ROWS) if overlap else self._sums,
            zeros(2),
        )
        self._cycle, self._front = freeze(cycle), make_front(cycle, work.inside.lanes)

        @lru_cache(maxsize=16)
        def plan(span: float, dt: float) -> tuple[np.ndarray, float]:
            count = count_steps(span, dt / waves.substeps(dt))
            return substepper.weigh(weights_for(settings, count)), span / count

        self._plan = plan

    def advance(
        self, move: OceanMove, stage: Frozen[Stage], predicted: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        work, overlap, cycle = self._work, self._overlap, self._cycle
        _set_givens(work.around, work.basin, stage, predicted, work.inflow, self._givens)
        cycle[0].sums.fill(0.0)
        weights, substep = self._plan(move.span, move.dt)
        arguments, count = (
            (self._front, cycle, self._substepper.levels, weights, substep),
            weights.shape[1],
        )
        count_work("substep", count)
        if overlap is None:
            take_substeps(*arguments, 0, count)
            return self._results
        overlap.spread(self._givens, cycle[0].givens)
        for first in range(0, count, overlap.substeps):
            if first:
                overlap.mesh.exchange(self._substepper.rows)
            take_substeps(*arguments, first, min(first + overlap.substeps, count))
        overlap.trim(cycle[0].sums, self._sums)
        return self._results


@tiled
def _set_givens(
    tile: Tile,
    basin: Frozen[Basin],
    stage: Frozen[Stage],
    predicted: np.ndarray,
    inflow: np.ndarray,
    givens: np.ndarray,
) -> None:
    """The forcing is the layers' mean acceleration, less what the sub-cycle computes itself: the
    Coriolis force and g∇η of the depth mean."""
    move = stage[0]
    start, centre, rates = move.start[0], move.centre[0], move.rates
    for i in packs(0, tile.points):
        row(givens, START_ETA, tile)[i] = row(start.eta, 0, tile)[i]
        row(givens, INFLOW, tile)[i] = row(inflow, 0, tile)[i]
    for direction in range(2):
        column, fast = basin[0].columns[direction][0], row(rates[0][0].split_off, direction, tile)
        set_slope_force(tile, basin, direction, row(centre.eta, 0, tile), fast)
        rotation, turned = row(column.rotation, 0, tile), row(centre.mean_flow, 1 - direction, tile)
        volume = row(basin[0].columns[1 - direction][0].volume, 0, tile)
        for i in packs(0, tile.points):
            fast[i] += coriolis_at_point(rotation, volume, turned, i, column)
            row(givens, START_FLOW + direction, tile)[i] = flow = row(
                start.mean_flow, direction, tile
            )[i]
            forcing = (row(predicted, direction, tile)[i] - flow) / move.span
            for term in range(move.terms):
                forcing -= move.weights[term] * row(rates[term][0].split_off, direction, tile)[i]
            row(givens, FORCING + direction, tile)[i] = forcing
