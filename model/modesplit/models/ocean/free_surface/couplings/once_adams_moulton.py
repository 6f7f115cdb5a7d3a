"""One sub-cycle between LF-AM3's predictor and corrector, as in CROCO.

The scheme is that of Shchepetkin and McWilliams (2005), coupled in the predictor.
"""

import numpy as np

from modesplit.models.ocean.boundaries.surface import OpenSurface
from modesplit.models.ocean.free_surface.couplings.once_runge_kutta import OnceBeforeStages
from modesplit.models.ocean.free_surface.surface_waves import SurfaceWaves
from modesplit.models.ocean.state import OceanMove
from modesplit.models.ocean.workspace import Workspace
from modesplit.schemes.equations import Tendency

# The weight of the second difference in the extrapolation, with which it is most stable.
_CURVATURE = 0.281105


class OnceAfterPredictor(OnceBeforeStages):
    """The predictor finds the slow forcing at level n, which is extrapolated to n + ½.

    The predictor's tracers move with the transport of level n, under the surface that this
    transport gives, so a uniform tracer stays uniform. The corrector's pressure must take that same
    surface: with the sub-cycle's, internal waves grow slowly over an uneven bottom.
    `memory` holds the slow forcing of the last two steps, newest first.
    """

    def __init__(self, work: Workspace, waves: SurfaceWaves, edges: OpenSurface | None) -> None:
        super().__init__(work, waves, edges)
        self.memory = [Tendency(work.zeros(2)) for _ in range(2)]
        self._own_transport, self._extrapolated = work.zeros(2), work.zeros(2)

    def _early_stage(self, move: OceanMove) -> tuple[np.ndarray, np.ndarray]:
        if move.starting:
            return super()._early_stage(move)
        self._work.set_transport(move.centre, self._own_transport)
        return self._new_flow, self._own_transport

    def _adjust_forcing(self, move: OceanMove, forcing: np.ndarray) -> None:
        work, (last, older), now = self._work, self.memory, move.centre.time
        if move.starting:
            work.add(work.flat, 1, forcing, last.values)
            last.time = now
            older.copy_from(last)
            return
        total, extrapolated = work.flat, self._extrapolated
        weights = extrapolation_weights(move.dt, now - last.time, last.time - older.time)
        for weight, values in zip(weights, (forcing, last.values, older.values), strict=True):
            work.add(total, weight, values, extrapolated)
            total = extrapolated
        older.copy_from(last)
        work.add(work.flat, 1, forcing, last.values)
        last.time = now
        np.copyto(forcing, extrapolated)


def extrapolation_weights(dt: float, last: float, older: float) -> tuple[float, float, float]:
    """The weights of the slow forcing at the levels n, n − 1 and n − 2.

    Parameters
    ----------
    dt, last, older : float
        The coming step and the two before it. `older` is 0 if there was no such step.

    Returns
    -------
    tuple of float
        For equal steps, 3/2 + β, −1/2 − 2β and β, with β = 0.281105.
    """
    slope = dt / (2 * last)
    if not older:
        return 1 + slope, -slope, 0.0
    bend = 2 * _CURVATURE * dt**2 / (last + older)
    newest, oldest = 1 + slope + bend / last, bend / older
    return newest, 1 - newest - oldest, oldest
