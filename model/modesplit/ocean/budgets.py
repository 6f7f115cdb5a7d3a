"""The ocean's global sums."""

import numpy as np

from modesplit.ocean.density import set_buoyancy
from modesplit.ocean.energy import resting_profile, set_available_energy, set_kinetic_energy
from modesplit.ocean.state import OceanState
from modesplit.ocean.workspace import Workspace


class Budgets:
    """Volume, tracer content and energy. Energies are per unit density."""

    def __init__(self, work: Workspace, resting: list[np.ndarray]) -> None:
        """`resting` holds the tracers that, once sorted, have no available energy."""
        self._work, self._resting, self._physics = work, resting, work.settings.physics
        geometry = work.geometry
        self._buoyancy, self._columns = (
            geometry.mesh.zeros(geometry.layers.count),
            geometry.mesh.zeros(),
        )
        self._area = geometry.mesh.zeros()
        geometry.mesh.interior(self._area)[...] = geometry.mesh.interior(
            geometry.area * (geometry.depth > 0)
        )
        self._inside = (self._area > 0).astype(float)
        self.area = float(self._area.sum())
        self.resting_volume = float((self._area * geometry.depth).sum())
        self.profile = resting_profile(geometry, self.buoyancy(resting))

    def buoyancy(self, tracers: list[np.ndarray]) -> np.ndarray:
        """The buoyancy of some tracers, valid until the next call."""
        set_buoyancy(self._work.everywhere, self._physics, tracers, self._buoyancy)
        return self._buoyancy

    def volume(self, state: OceanState) -> float:
        """The volume of water."""
        return float((self._area * (self._work.geometry.depth + state.eta)).sum())

    def content(self, state: OceanState, index: int) -> float:
        """The volume integral of a tracer; in a linear run, its linear part."""
        layers = self._work.geometry.layers
        columns = layers.total(layers.thickness * state.tracers[index])
        if self._work.linear:
            columns += (state.stretch - 1) * layers.total(layers.thickness * self._resting[index])
        return float((self._area * self._work.stretch_of(state) * columns).sum())

    def kinetic_energy(self, state: OceanState) -> float:
        """Not finite if any velocity or tracer is not."""
        work, geometry = self._work, self._work.geometry
        stretch, levels = work.stretch_of(state), geometry.layers.count
        set_kinetic_energy(
            work.inside, geometry.components, stretch, state.layered, levels, self._columns
        )
        return float(np.multiply(self._columns, self._inside, out=self._columns).sum())

    def surface_energy(self, state: OceanState) -> float:
        """The energy of the surface's departure from its mean height."""
        columns = self._columns
        mean = np.multiply(self._area, state.eta, out=columns).sum() / self.area
        np.square(np.subtract(state.eta, mean, out=columns), out=columns)
        gravity = self._physics.gravity - np.interp(0.0, *self.profile)
        return float(gravity / 2 * np.multiply(columns, self._area, out=columns).sum())

    def energy(self, state: OceanState) -> float:
        """Kinetic plus available potential energy."""
        work, thickness = self._work, self._work.geometry.layers.thickness
        buoyancy = self.buoyancy(state.tracers)
        set_available_energy(
            work.inside, self.profile, thickness, state.surface, buoyancy, self._columns
        )
        available = float((self._area * work.stretch_of(state) * self._columns).sum())
        return available + self.kinetic_energy(state) + self.surface_energy(state)
