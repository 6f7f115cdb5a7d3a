"""The momentum equation in the layers:

∂u/∂t = −(u·∇)u − f × u − g ∇η − ∇φ + ∇·(ν ∇u) + ∂z(νz ∂z u)
"""

import numpy as np

from modesplit.grid.advection import add_advection
from modesplit.grid.diffusion import add_diffusion
from modesplit.kernels import Tiling
from modesplit.memory import aligned
from modesplit.ocean.density import set_buoyancy
from modesplit.ocean.flow import Flow
from modesplit.ocean.pressure import Stratification, add_baroclinic_pressure, set_rotation_and_slope
from modesplit.ocean.state import OceanMove, OceanState, OceanTendency, part
from modesplit.ocean.updates import add_scaled, set_depth_mean, set_inverse_area
from modesplit.ocean.vertical_mixing import VerticalMixing
from modesplit.ocean.workspace import Workspace


class Momentum:
    """Steps the velocity as if nothing were split off."""

    def __init__(self, work: Workspace, flow: Flow, background: list[np.ndarray]) -> None:
        self._work, self._flow, self._physics = work, flow, work.settings.physics
        mesh, levels = work.geometry.mesh, work.geometry.layers.count
        self._scale, self._own_transport = mesh.zeros(), mesh.zeros(2)
        self._middle_stretch = aligned(work.unstretched)
        self._buoyancy, self._background = work.band_field(levels), background
        if work.linear:
            self._resting_buoyancy, self._extra_stretch = work.band_field(levels), mesh.zeros()

    def predict(self, move: OceanMove, depth_mean: np.ndarray) -> None:
        """Set the result's velocity, and `depth_mean` to its mean over each column."""
        work = self._work
        if work.linear:
            np.multiply(move.centre.eta, work.geometry.inverse_depth, out=self._extra_stretch)
        else:
            work.set_transport(move.centre, self._own_transport)
            self._set_middle_stretch(move)
        for band, around in work.bands:
            fluids = self._stratification(around, move.centre)
            if not work.linear:
                self._flow.update(around, move.centre, self._own_transport)
            for direction in range(2):
                self._set_forces(band, move.centre, move.tendency, fluids, direction)
                self._add_transport(band, move, direction)
                self._step(band, move, direction)
                self.set_depth_mean(band, move.result, direction, depth_mean)

    def set_depth_mean(
        self, tiling: Tiling, state: OceanState, direction: int, depth_mean: np.ndarray
    ) -> None:
        """Put one component's mean over each column into its row of `depth_mean`."""
        geometry, velocity = self._work.geometry, state.velocity[direction]
        component, column = geometry.components[direction], geometry.column_components[direction]
        set_depth_mean(tiling, component, column, velocity, part(depth_mean, direction))

    def _set_middle_stretch(self, move: OceanMove) -> None:
        """The stretch halfway across the span, which the tendencies' weights estimate."""
        stretch = self._middle_stretch
        stretch.fill(0.0)
        for weight, tendency in move.terms:
            add_scaled(self._work.everywhere, stretch, weight, tendency.eta, stretch)
        stretch *= self._work.geometry.inverse_depth
        stretch += 1

    def _step(self, band: Tiling, move: OceanMove, direction: int) -> None:
        work, rate = self._work, move.tendency.velocity[direction]
        start, result = move.start.velocity[direction], move.result.velocity[direction]
        cells, viscosity = work.geometry.velocity_cells[direction], self._physics.vertical_viscosity
        if viscosity and work.stiff.method == "explicit":
            mixing = VerticalMixing(band, cells, work.stretch_of(move.centre), viscosity)
            mixing.add_rate(1.0, move.lagged.velocity[direction], rate)
        add_scaled(band, start, move.weight * move.span, rate, result)
        for weight, tendency in move.earlier:
            add_scaled(band, result, weight * move.span, tendency.velocity[direction], result)
        if viscosity:
            mixing = VerticalMixing(band, cells, self._middle_stretch, viscosity)
            work.stiff.complete(mixing, start, move.span, move.dt, result)

    def _stratification(self, band: Tiling, state: OceanState) -> list[Stratification]:
        """Pressure is bilinear in buoyancy and height, so its linear form has two terms."""
        work = self._work
        set_buoyancy(band, self._physics, state.tracers, self._buoyancy)
        fluids = [Stratification(self._buoyancy, work.eta_of(state), work.stretch_of(state))]
        if work.linear:
            set_buoyancy(band, self._physics, self._background, self._resting_buoyancy)
            fluids.append(Stratification(self._resting_buoyancy, state.eta, self._extra_stretch))
        return fluids

    def _set_forces(
        self,
        tiling: Tiling,
        state: OceanState,
        tendency: OceanTendency,
        fluids: list[Stratification],
        direction: int,
    ) -> None:
        geometry, other = self._work.geometry, 1 - direction
        layers, columns = geometry.components, geometry.column_components
        rate, gravity = tendency.velocity[direction], self._physics.gravity
        turned, slope = (
            (layers[other], state.velocity[other]),
            (columns[direction], gravity, state.eta),
        )
        set_rotation_and_slope(tiling, layers[direction], *turned, *slope, rate)
        thickness = geometry.layers.thickness
        for fluid in fluids:
            add_baroclinic_pressure(
                tiling, layers[direction], columns[direction], thickness, fluid, rate
            )

    def _add_transport(self, band: Tiling, move: OceanMove, direction: int) -> None:
        work, flow, scale = self._work, self._flow, self._scale
        cells, rate = work.geometry.velocity_cells[direction], move.tendency.velocity[direction]
        stretch = work.stretch_of(move.centre)
        set_inverse_area(band, cells, stretch, scale)
        if not work.linear:
            velocity = move.centre.velocity[direction]
            add_advection(band, cells, flow.transports, velocity, scale, flow.outflow, rate)
        if viscosity := self._physics.horizontal_viscosity:
            lagged = move.lagged.velocity[direction]
            add_diffusion(band, cells, viscosity, stretch, lagged, scale, rate)
