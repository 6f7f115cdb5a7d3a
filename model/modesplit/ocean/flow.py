"""The three-dimensional volume fluxes of one state."""

from collections.abc import Callable

import numpy as np

from modesplit.grid.advection import Transports
from modesplit.kernels import Tiling
from modesplit.ocean.continuity import Basin, set_transports
from modesplit.ocean.state import OceanState
from modesplit.ocean.workspace import Workspace


class Flow:
    """Holds the fluxes of the band last computed, and each cell's net `outflow`."""

    def __init__(self, work: Workspace, allocate: Callable[[int], np.ndarray]) -> None:
        self._work, geometry = work, work.geometry
        levels = geometry.layers.count
        self.transports = Transports(allocate(levels), allocate(levels), allocate(levels + 1))
        self.outflow = allocate(len(geometry.layers.thickness))
        self._basin = Basin(
            geometry.components,
            geometry.column_components,
            geometry.layers.thickness,
            geometry.inverse_depth,
            geometry.area,
        )

    def update(
        self, tiling: Tiling, state: OceanState, total: np.ndarray, inflow: np.ndarray
    ) -> None:
        """The state's shear plus a depth-integrated flux, under an inflow of fresh water."""
        flow = self._work.eta_of(state), tuple(state.velocity), state.mean_flow
        set_transports(tiling, self._basin, *flow, total, inflow, self.transports, self.outflow)


def whole_flow(work: Workspace, state: OceanState) -> Flow:
    """A state's own fluxes over the whole mesh, for diagnostics."""
    flow, total = Flow(work, work.geometry.mesh.zeros), work.geometry.mesh.zeros(2)
    work.set_transport(state, total)
    flow.update(work.around, state, total, work.flat)
    return flow
