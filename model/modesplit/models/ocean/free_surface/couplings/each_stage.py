"""A sub-cycle in every move, from the move's start across its whole span."""

import numpy as np

from modesplit.kernels import Frozen
from modesplit.models.ocean.boundaries.surface import OpenSurface
from modesplit.models.ocean.free_surface.split_explicit import SplitExplicit
from modesplit.models.ocean.free_surface.surface_waves import SurfaceWaves
from modesplit.models.ocean.layout import Stage
from modesplit.models.ocean.state import OceanMove
from modesplit.models.ocean.workspace import Workspace


class EachStage:
    """Treats all moves alike, so it serves every stepper."""

    def __init__(self, work: Workspace, waves: SurfaceWaves, edges: OpenSurface | None) -> None:
        self._cycle = SplitExplicit(work, waves, edges)

    def advance(
        self, move: OceanMove, stage: Frozen[Stage], predicted: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        self._cycle.prepare(stage, predicted)
        return self._cycle.run(move.start.time, move.span, move.dt)
