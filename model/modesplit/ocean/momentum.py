"""The momentum equation in the layers:

∂u/∂t = −(u·∇)u − f × u − g ∇η − ∇φ + ∇·(ν ∇u) + ∂z(νz ∂z u)
"""

import numpy as np

from modesplit.kernels import Tiling
from modesplit.memory import aligned
from modesplit.ocean.cubic_pressure import make_cubics, set_slopes
from modesplit.ocean.density import set_buoyancy
from modesplit.ocean.flow import Flow
from modesplit.ocean.forcing import Forcing
from modesplit.ocean.friction import BottomDrag, Viscosity
from modesplit.ocean.pressure import (
    Stratification,
    add_baroclinic_pressure,
    add_curvature,
    set_rotation_and_slope,
)
from modesplit.ocean.state import OceanMove, OceanState, OceanTendency, part
from modesplit.ocean.transport import advect
from modesplit.ocean.updates import add_scaled, set_depth_mean, set_inverse_area
from modesplit.ocean.vertical_mixing import VerticalMixing
from modesplit.ocean.workspace import Workspace


class Momentum:
    """Steps the velocity as if nothing were split off."""

    def __init__(
        self, work: Workspace, flow: Flow, forcing: Forcing | None, background: list[np.ndarray]
    ) -> None:
        self._work, self._flow, self._physics = work, flow, work.settings.physics
        mesh, levels = work.geometry.mesh, work.geometry.layers.count
        self._scale, self._own_transport = mesh.zeros(), mesh.zeros(2)
        self._forcing, self._viscosity, self._drag = forcing, Viscosity(work), BottomDrag(work)
        self._middle_stretch = aligned(work.unstretched)
        self._buoyancy, self._background = work.band_field(levels), background
        self._cubics = None
        if self._physics.pressure_gradient == "cubic" and work.geometry.is_uneven:
            sigma = work.settings.grid.vertical == "sigma"
            self._cubics = make_cubics(work.geometry.layers, work.band_field(levels), sigma)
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
        self._viscosity.prepare(move.lagged)
        self._drag.prepare(move, work.stiff.method == "explicit")
        for band, around, wide in work.bands:
            fluids = self._stratification(around if self._cubics is None else wide, move.centre)
            if not work.linear:
                self._flow.update(around, move.centre, self._own_transport, work.flat)
            for direction in range(2):
                self._set_forces(band, move.centre, move.tendency, fluids, direction)
                self._add_transport(band, move, direction)
                if self._forcing:
                    self._forcing.add_to_velocity(band, move, direction)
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
        drag = part(self._drag.rates, direction) if self._drag.active else None
        is_stiff, explicit = viscosity or self._drag.active, work.stiff.method == "explicit"
        stretch = work.stretch_of(move.centre) if explicit else self._middle_stretch
        mixing = VerticalMixing(band, cells, stretch, viscosity, drag=drag)
        if is_stiff and explicit:
            mixing.add_rate(1.0, move.lagged.velocity[direction], rate)
        add_scaled(band, start, move.weight * move.span, rate, result)
        for weight, tendency in move.earlier:
            add_scaled(band, result, weight * move.span, tendency.velocity[direction], result)
        if is_stiff:
            work.stiff.complete(mixing, start, move.span, move.dt, result)

    def _stratification(self, band: Tiling, state: OceanState) -> list[Stratification]:
        """Pressure is bilinear in buoyancy and height, so its linear form has two terms."""
        work = self._work
        thickness = work.geometry.layers.thickness
        set_buoyancy(band, work.water, thickness, work.active(state.tracers), self._buoyancy)
        if self._cubics is not None:
            set_slopes(band, self._cubics, self._buoyancy)
        fluids = [Stratification(self._buoyancy, work.eta_of(state), work.stretch_of(state))]
        if work.linear:
            set_buoyancy(
                band, work.water, thickness, work.active(self._background), self._resting_buoyancy
            )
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
        turned = layers[direction], layers[other], state.velocity[other]
        set_rotation_and_slope(tiling, *turned, columns[direction], gravity, state.eta, rate)
        if geometry.mesh.spherical and not self._work.linear:
            eastward = layers[0], state.velocity[0]
            add_curvature(tiling, *turned, geometry.curvatures[direction], *eastward, rate)
        thickness = geometry.layers.thickness
        for fluid, cubics in zip(fluids, (self._cubics, None), strict=False):
            add_baroclinic_pressure(
                tiling, layers[direction], columns[direction], thickness, fluid, cubics, rate
            )

    def _add_transport(self, band: Tiling, move: OceanMove, direction: int) -> None:
        work, flow, scale = self._work, self._flow, self._scale
        cells, rate = work.geometry.velocity_cells[direction], move.tendency.velocity[direction]
        set_inverse_area(band, cells, work.stretch_of(move.centre), scale)
        if not work.linear:
            scheme = work.settings.advection.momentum
            levels = move.centre.velocity[direction], move.lagged.velocity[direction]
            advect(band, scheme, cells, flow.transports, levels, scale, flow.outflow, rate)
        self._viscosity.add(band, move, direction, scale)
