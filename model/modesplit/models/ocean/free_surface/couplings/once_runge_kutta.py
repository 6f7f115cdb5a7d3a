"""One sub-cycle before the stages of a Runge-Kutta step, as in NEMO (Ducousso et al. 2021)."""

from dataclasses import replace

import numpy as np

from modesplit.kernels import Frozen, Tile, row, tiled
from modesplit.models.ocean.boundaries.surface import OpenSurface
from modesplit.models.ocean.free_surface.split_explicit import SplitExplicit
from modesplit.models.ocean.free_surface.surface_waves import SurfaceWaves
from modesplit.models.ocean.layout import Stage
from modesplit.models.ocean.state import OceanMove
from modesplit.models.ocean.workspace import Workspace
from modesplit.schemes.counted_work import count_work


class OnceBeforeStages:
    """Sub-cycles from level n to n + 1 in the move that opens the step.

    That move steps the momentum forward from n across the whole step, with every term. Its depth
    mean gives the slow forcing, and its change, scaled to the move's span, gives the layers' flow.
    Every stage takes the sub-cycle's mean transport, so its surface lies on the straight line from
    level n to n + 1. Its depth-mean flow lies on such a line too.
    """

    def __init__(self, work: Workspace, waves: SurfaceWaves, edges: OpenSurface | None) -> None:
        self._work, self._cycle = work, SplitExplicit(work, waves, edges)
        self._stage_flow = work.zeros(2)
        self._new_flow = self._transport = work.nothing

    def momentum_move(self, move: OceanMove) -> OceanMove:
        """The move that the layers' momentum makes in place of the stepper's."""
        return _forward(move) if move.opens else move

    def advance(
        self, move: OceanMove, stage: Frozen[Stage], predicted: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        if move.opens:
            self._cycle.prepare(self._work.stages.of(_forward(move)), predicted)
            self._adjust_forcing(move, self._cycle.givens.forcing)
            self._new_flow, self._transport = self._cycle.run(move.centre.time, move.dt, move.dt)
            self._scale_to_span(move, predicted)
        return (self._new_flow, self._transport) if move.closes else self._early_stage(move)

    def _adjust_forcing(self, move: OceanMove, forcing: np.ndarray) -> None:
        """The slow forcing of level n is held as it is."""

    def _early_stage(self, move: OceanMove) -> tuple[np.ndarray, np.ndarray]:
        """The depth-mean flow and the transport of a move that does not close the step."""
        work, flow, old = self._work, self._stage_flow, move.start.mean_flow
        work.add(self._new_flow, -1, old, flow)
        flow *= move.span / move.dt
        work.add(flow, 1, old, flow)
        return flow, self._transport

    def _scale_to_span(self, move: OceanMove, predicted: np.ndarray) -> None:
        """Turn the forward step's flow, and its depth mean, into those of the stepper's move."""
        start, now, ratio = move.start, move.centre, move.span / move.dt
        if start is now and ratio == 1:
            return
        count_work("level", 2 if start is now else 3)
        for fields in (
            (start.mean_flow, now.mean_flow, predicted),
            *zip(start.velocity, now.velocity, move.result.velocity, strict=True),
        ):
            _scale_change(self._work.inside, ratio, *fields)


def _forward(move: OceanMove) -> OceanMove:
    """A forward step with every term, from the centre of an opening move, which is level n."""
    now = move.centre
    return replace(move, start=now, lagged=now, span=move.dt, closes=True)


@tiled
def _scale_change(
    tile: Tile, ratio: float, start: np.ndarray, now: np.ndarray, result: np.ndarray
) -> None:
    """result = start + ratio × (result − now)."""
    for level in range(len(result)):
        origin, old, new = row(start, level, tile), row(now, level, tile), row(result, level, tile)
        for i in range(tile.points):
            new[i] = origin[i] + ratio * (new[i] - old[i])
