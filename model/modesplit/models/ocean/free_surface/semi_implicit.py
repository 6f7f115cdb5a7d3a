"""The semi-implicit free surface. With [q] = θq⁺ + (1 − θ)q across the span s:

ū⁺ = ū + s (forcing − g ∇[η]),     η⁺ = η − s div(H [ū] + ηū).

The Coriolis force and the flux ηū belong to the stepper's explicit tendencies.
"""

from collections.abc import Callable

import numpy as np

from modesplit.kernels import Frozen
from modesplit.models.ocean.boundaries.surface import OpenSurface
from modesplit.models.ocean.dynamics.forces import add_slope
from modesplit.models.ocean.free_surface.surface_waves import SurfaceWaves
from modesplit.models.ocean.free_surface.unsplit_edges import UnsplitEdges
from modesplit.models.ocean.layout import Stage
from modesplit.models.ocean.operators.continuity import column_transport
from modesplit.models.ocean.operators.updates import step_surface
from modesplit.models.ocean.solvers.helmholtz import helmholtz_solver
from modesplit.models.ocean.solvers.open_helmholtz import OpenHelmholtz
from modesplit.models.ocean.state import OceanMove
from modesplit.models.ocean.workspace import Workspace


class SemiImplicit:
    """Each move solves one Helmholtz equation for the change in η:

    (1 − g θ²s² ∇·H∇) δη = the change that an explicit step would make.
    """

    def __init__(self, work: Workspace, _waves: SurfaceWaves, edges: OpenSurface | None) -> None:
        settings = work.settings
        self._work, self._theta = work, settings.free_surface.theta
        self._gravity = settings.physics.gravity
        steps_vary = settings.time.courant is not None
        self._edges = UnsplitEdges(work, edges) if edges else None
        self._inner_flow = work.zeros(2 if edges else 0)
        self._solve: Callable[[float, np.ndarray], np.ndarray]  # From θs and the explicit change.
        if edges:
            self._solve = OpenHelmholtz(settings, work.geometry, edges.table)
        else:
            solve = helmholtz_solver(settings.free_surface, work.geometry, steps_vary)
            self._solve = lambda reach, right: solve(self._gravity * reach**2, right)
        self._flow, self._surface = work.zeros(2), work.zeros(2)
        self._transport = work.zeros(2)

    def advance(
        self, move: OceanMove, stage: Frozen[Stage], predicted: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        transport = self._transport
        work, result, mesh = self._work, move.result.mean_flow, self._work.geometry.mesh
        work.set_transport(move.centre, move.tendency.split_off)
        self._set_resting_flux(move.centre.mean_flow, self._flow)
        work.add(move.tendency.split_off, -1, self._flow, move.tendency.split_off)
        # The prediction used the gradient of each tendency's own η. Replace it by the start's.
        change = self._surface[:1]
        np.copyto(change, move.start.eta)
        for weight, tendency in move.terms:
            work.add(change, -weight, tendency.eta, change)
        np.copyto(result, predicted)
        self._add_pressure_gradient(change, move.span, result)
        if self._edges:
            np.copyto(self._inner_flow, result)
            self._edges.begin(move, result)
            self._edges.step(move, self._theta, move.start.eta, result)
        self._set_transport(move, transport)
        step_surface(work.inside, work.basin, stage, transport, work.inflow, self._surface)
        explicit = mesh.interior(np.subtract(change, move.start.eta, out=change))[0]
        explicit[...] = self._solve(self._theta * move.span, explicit.astype(float, copy=False))
        if self._edges:
            np.copyto(result, self._inner_flow)
        self._add_pressure_gradient(change, self._theta * move.span, result)
        if self._edges:
            work.add(move.start.eta, self._theta, change, change)
            self._edges.step(move, self._theta, change, result)
        self._set_transport(move, transport)
        return result, transport

    def _add_pressure_gradient(self, eta: np.ndarray, span: float, flow: np.ndarray) -> None:
        """flow −= span × g ∇η."""
        self._work.fill_halo(self._work.geometry.mesh.extended(eta))
        add_slope(self._work.inside, self._work.basin, span, eta, flow)

    def _set_transport(self, move: OceanMove, transport: np.ndarray) -> None:
        """transport = H [ū] + Σ weight × ηū."""
        work, flow = self._work, self._flow
        np.multiply(move.start.mean_flow, 1 - self._theta, out=flow)
        work.add(flow, self._theta, move.result.mean_flow, flow)
        work.fill_halo(flow)
        self._set_resting_flux(flow, transport)
        for weight, tendency in move.terms:
            work.add(transport, weight, tendency.split_off, transport)
        work.fill_halo(transport)

    def _set_resting_flux(self, flow: np.ndarray, flux: np.ndarray) -> None:
        work = self._work
        column_transport(
            work.around if self._edges else work.inside, work.basin, work.flat, flow, flux
        )
