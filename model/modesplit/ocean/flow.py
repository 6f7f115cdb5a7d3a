"""The three-dimensional volume fluxes of one state."""

import numpy as np

from modesplit.grid.advection import Transports
from modesplit.ocean.continuity import layer_transports, vertical_transports
from modesplit.ocean.state import OceanState, part
from modesplit.ocean.workspace import Workspace


class Flow:
    """Holds the fluxes last computed, and each cell's net `outflow`."""

    def __init__(self, work: Workspace) -> None:
        self._work = work
        zeros, levels = work.geometry.mesh.zeros, work.geometry.layers.count
        self.transports = Transports(zeros(levels), zeros(levels), zeros(levels + 1))
        self.outflow = zeros(len(work.geometry.layers.thickness))
        self._own_total = zeros(2)

    def update(self, state: OceanState, total: np.ndarray | None = None) -> None:
        """The state's shear plus a depth-integrated flux, by default the state's own."""
        work, geometry = self._work, self._work.geometry
        if total is None:
            total = self._own_total
            work.set_transport(state, total)
        for direction in range(2):
            layer_transports(
                work.around,
                geometry.components[direction],
                geometry.column_components[direction],
                work.eta_of(state),
                state.velocity[direction],
                part(total, direction),
                self.transports[direction],
            )
        vertical_transports(
            work.around,
            geometry.mesh.stride,
            geometry.layers.thickness,
            geometry.inverse_depth,
            total,
            self.transports,
            self.outflow,
        )
