"""The rigid lid. η stays zero, and a pressure p on the lid keeps each column's volume:

div(H ∇p) = div(H ū*),     ū⁺ = ū* − ∇p.
"""

import numpy as np

from modesplit.grid.mesh import neighbour
from modesplit.kernels import Frozen
from modesplit.models.ocean.boundaries.surface import OpenSurface
from modesplit.models.ocean.dynamics.forces import add_slope
from modesplit.models.ocean.free_surface.surface_waves import SurfaceWaves
from modesplit.models.ocean.layout import Stage
from modesplit.models.ocean.operators.continuity import column_transport
from modesplit.models.ocean.operators.updates import replace_depth_mean
from modesplit.models.ocean.solvers.helmholtz import poisson_solver
from modesplit.models.ocean.state import OceanMove, OceanState
from modesplit.models.ocean.workspace import Workspace


class RigidLid:
    """Each move solves one Poisson equation for the pressure on the lid."""

    def __init__(self, work: Workspace, _waves: SurfaceWaves, _edges: OpenSurface | None) -> None:
        self._work, self._solve = work, poisson_solver(work.settings.free_surface, work.geometry)
        self._flow, self._flux, self._no_flux = work.zeros(2), work.zeros(2), work.zeros(2)
        self._pressure = work.zeros()

    def advance(
        self, move: OceanMove, stage: Frozen[Stage], predicted: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The depth-mean flow without its divergence, and a zero flux, since the lid is fixed."""
        return self._without_divergence(predicted), self._no_flux

    def confine(self, state: OceanState) -> None:
        """Take the divergence out of a state's depth-mean flow."""
        work, old = self._work, state.mean_flow.copy()
        replace_depth_mean(
            work.inside, work.basin, old, self._without_divergence(old), state.frozen
        )
        work.fill_halo(state.values)

    def _without_divergence(self, given: np.ndarray) -> np.ndarray:
        work, flow, mesh = self._work, self._flow, self._work.geometry.mesh
        np.copyto(flow, given)
        work.fill_halo(flow)
        column_transport(work.around, work.basin, work.flat, flow, self._flux)
        x, y = self._flux
        outflow = (neighbour(x, 1) - x) + (neighbour(y, mesh.stride) - y)
        divergence = mesh.interior(outflow / work.geometry.area)[0]
        mesh.interior(self._pressure)[0] = self._solve(divergence)
        work.fill_halo(self._pressure)
        # This subtracts span × g ∇p, so a span of 1/g subtracts ∇p.
        add_slope(work.inside, work.basin, 1 / work.settings.physics.gravity, self._pressure, flow)
        return flow
