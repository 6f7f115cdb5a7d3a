"""The momentum equation in the layers:

∂u/∂t = −(u·∇)u − f × u − g ∇η − ∇φ + ∇·(ν ∇u) + ∂z(νz ∂z u)
"""

import numpy as np

from modesplit.grid.advection import add_advection
from modesplit.grid.diffusion import add_diffusion
from modesplit.ocean.density import set_buoyancy
from modesplit.ocean.flow import Flow
from modesplit.ocean.pressure import Stratification, add_baroclinic_pressure, set_rotation_and_slope
from modesplit.ocean.state import OceanMove, OceanState, OceanTendency, part
from modesplit.ocean.updates import set_depth_mean, set_inverse_area
from modesplit.ocean.vertical_mixing import mix_vertically
from modesplit.ocean.workspace import Workspace


class Momentum:
    """Steps the velocity as if nothing were split off."""

    def __init__(self, work: Workspace, flow: Flow, background: list[np.ndarray]) -> None:
        self._work, self._flow, self._physics = work, flow, work.settings.physics
        mesh, levels = work.geometry.mesh, work.geometry.layers.count
        self._buoyancy, self._scale = mesh.zeros(levels), mesh.zeros()
        if work.linear:
            self._resting_buoyancy, self._extra_stretch = mesh.zeros(levels), mesh.zeros()
            set_buoyancy(work.everywhere, self._physics, background, self._resting_buoyancy)
        along_wall = 2.0 if self._physics.slip == "no_slip" else 0.0
        towards_wall = 1.0 if mesh.staggered else 2.0
        self._walls = ((towards_wall, along_wall), (along_wall, towards_wall))

    def predict(self, move: OceanMove, depth_mean: np.ndarray) -> None:
        """Set the result's velocity, and `depth_mean` to its mean over each column."""
        work, geometry = self._work, self._work.geometry
        fluids = self._stratification(move.centre)
        if not work.linear:
            self._flow.update(move.centre)
        for direction, cells in enumerate(geometry.velocity_cells):
            self._set_forces(move.centre, move.tendency, fluids, direction)
            self._add_transport(move, direction)
            velocity, result = move.start.velocity[direction], move.result.velocity[direction]
            for weight, tendency in move.terms:
                work.add(velocity, weight * move.span, tendency.velocity[direction], result)
                velocity = result
            if spread := self._physics.vertical_viscosity * move.span:
                mix_vertically(work.inside, cells, work.stretch_of(move.centre), spread, result)
            self.set_depth_mean(result, direction, depth_mean)

    def set_depth_mean(self, velocity: np.ndarray, direction: int, depth_mean: np.ndarray) -> None:
        """Put one component's mean over each column into its row of `depth_mean`."""
        geometry = self._work.geometry
        component, column = geometry.components[direction], geometry.column_components[direction]
        set_depth_mean(self._work.inside, component, column, velocity, part(depth_mean, direction))

    def _stratification(self, state: OceanState) -> list[Stratification]:
        """Pressure is bilinear in buoyancy and height, so its linear form has two terms."""
        work = self._work
        set_buoyancy(work.around, self._physics, state.tracers, self._buoyancy)
        fluids = [Stratification(self._buoyancy, work.eta_of(state), work.stretch_of(state))]
        if work.linear:
            np.multiply(state.eta, work.geometry.inverse_depth, out=self._extra_stretch)
            fluids.append(Stratification(self._resting_buoyancy, state.eta, self._extra_stretch))
        return fluids

    def _set_forces(
        self,
        state: OceanState,
        tendency: OceanTendency,
        fluids: list[Stratification],
        direction: int,
    ) -> None:
        tiling, geometry, other = self._work.inside, self._work.geometry, 1 - direction
        layers, columns = geometry.components, geometry.column_components
        rate, slope = tendency.velocity[direction], (self._physics.gravity, state.eta)
        for components, turned, result in (
            (layers, state.velocity[other], rate),
            (columns, part(state.mean_flow, other), part(tendency.fast, direction)),
        ):
            pair = components[direction], components[other]
            set_rotation_and_slope(tiling, *pair, turned, columns[direction], *slope, result)
        thickness = geometry.layers.thickness
        for fluid in fluids:
            add_baroclinic_pressure(
                tiling, layers[direction], columns[direction], thickness, fluid, rate
            )

    def _add_transport(self, move: OceanMove, direction: int) -> None:
        work, flow, scale = self._work, self._flow, self._scale
        cells, rate = work.geometry.velocity_cells[direction], move.tendency.velocity[direction]
        stretch = work.stretch_of(move.centre)
        set_inverse_area(work.inside, cells, stretch, scale)
        if not work.linear:
            velocity = move.centre.velocity[direction]
            add_advection(work.inside, cells, flow.transports, velocity, scale, flow.outflow, rate)
        if viscosity := self._physics.horizontal_viscosity:
            walls, lagged = self._walls[direction], move.lagged.velocity[direction]
            add_diffusion(work.inside, cells, walls, viscosity, stretch, lagged, scale, rate)
