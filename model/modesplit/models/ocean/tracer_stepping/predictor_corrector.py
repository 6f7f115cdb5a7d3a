"""The tracers' predictor and corrector of ROMS (Shchepetkin and McWilliams 2005, section 4).

    h*q* = h (⅔qⁿ + ⅓qⁿ⁻¹) + ⅚Δt A(uⁿ, qⁿ)
    h⁺q⁺ = h qⁿ + Δt F(½(uⁿ + uⁿ⁺¹), q*)

A is advection alone, and h* is the thickness that its fluxes would leave, so that a uniform tracer
stays uniform. Only the corrector must conserve. For a steady flow, the two make up LF-AM3.
"""

import math

import numpy as np

from modesplit.kernels import Tile, packs, row, tiled
from modesplit.models.ocean.operators.updates import step_surface
from modesplit.models.ocean.state import OceanMove
from modesplit.models.ocean.tracer_stepping.forward import Forward
from modesplit.models.ocean.tracer_stepping.tracer_moves import TracerMoves
from modesplit.schemes.counted_work import count_work
from modesplit.schemes.equations import Move


class PredictorCorrector(Forward):
    """Without the level n − 1, the predictor is a forward step across half of the span."""

    reads_level_before = True

    def __init__(self, moves: TracerMoves) -> None:
        super().__init__(moves)
        self._origin, self._middle = self.work.new_state(), self.work.new_state()

    def advance(self, move: OceanMove, transport: np.ndarray) -> None:
        work, start, result, middle = self.work, move.start, move.result, self._middle
        self._predict(move)
        for ends in zip(start.velocity, result.velocity, middle.velocity, strict=True):
            _interpolate(work.with_edges, 0.5, *ends)
        _interpolate(work.with_edges, 0.5, start.mean_flow, result.mean_flow, middle.mean_flow)
        _interpolate(work.with_edges, 0.5, start.surface, result.surface, middle.surface)
        middle.time = start.time + move.span / 2
        work.fill_state(middle)
        count_work("level", 3)
        self.step_across(move, transport, middle, middle)

    def _predict(self, move: OceanMove) -> None:
        """Set the tracers at the middle of the span."""
        work, now, origin = self.work, move.start, move.start
        share, reach = _predictor_weights(move)
        if move.before:
            origin = self._origin
            np.copyto(origin.surface, now.surface)
            for levels in zip(now.tracers, move.before.tracers, origin.tracers, strict=True):
                _interpolate(work.inside, share, *levels)
        span, flux = reach * move.span, self.tendency.transport
        predictor = Move(origin, span, move.dt, now, now, self.tendency, self._middle, closes=False)
        stage = work.stages.of(predictor)
        work.set_transport(now, flux)
        step_surface(work.inside, work.basin, stage, flux, work.flat, self._middle.surface)
        self.moves.tracers.advect(predictor, stage)
        count_work("tracer_predictor")


def _predictor_weights(move: OceanMove) -> tuple[float, float]:
    """The share of level n − 1 in the origin, and the predictor's reach as a share of the span.

    With r the ratio of this step to the last, r²/3 and 1/2 + r/3 give the mean over the step of
    the parabola through both levels that has the slope of level n. When the step grows, the share
    is held at 1/3 so as not to amplify noise, and the reach still ends at the step's middle.
    """
    if move.before is None:
        return 0.0, 1 / 2
    ratio = move.span / (move.start.time - move.before.time)
    if math.isclose(ratio, 1, rel_tol=1e-6):
        ratio = 1.0
    share = min(ratio, 1.0) ** 2 / 3
    return share, 1 / 2 + share / ratio


@tiled
def _interpolate(
    tile: Tile, share: float, first: np.ndarray, second: np.ndarray, result: np.ndarray
) -> None:
    """result = first + share × (second − first)."""
    for level in range(len(result)):
        near, far = row(first, level, tile), row(second, level, tile)
        between = row(result, level, tile)
        for i in packs(0, tile.points):
            between[i] = near[i] + share * (far[i] - near[i])
