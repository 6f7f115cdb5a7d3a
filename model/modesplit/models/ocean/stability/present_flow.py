"""What the processes' rates need to know of a state's flow. Each field is found on request."""

import numpy as np

from modesplit.models.ocean.diagnostics.derived import flushing_rates
from modesplit.models.ocean.physics.drag import BottomDrag
from modesplit.models.ocean.physics.friction import EddyFriction
from modesplit.models.ocean.processes.conditions import Flow
from modesplit.models.ocean.state import OceanState
from modesplit.models.ocean.workspace import Workspace


class PresentFlow(Flow):
    """The flow of one state."""

    def __init__(self, work: Workspace, state: OceanState) -> None:
        self._work, self._state = work, state

    def flushing(self, horizontal: bool = True, vertical: bool = True) -> np.ndarray:
        return flushing_rates(self._work, self._state, horizontal, vertical)

    def bottom_flushing(self) -> np.ndarray:
        return BottomDrag(self._work, 0.0, 0.0).flushing(self._state)

    def eddy_viscosity(self, constant: float) -> np.ndarray:
        work = self._work
        is_wet = work.geometry.layers.thickness > 0
        return np.asarray(EddyFriction(work, constant).viscosity(self._state) * is_wet)
