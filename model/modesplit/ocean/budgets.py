"""The ocean's global sums."""

import numpy as np

from modesplit.ocean.density import set_buoyancy
from modesplit.ocean.energy import set_available_energy, set_kinetic_energy
from modesplit.ocean.sorting import Hypsometry
from modesplit.ocean.state import OceanState
from modesplit.ocean.updates import add_column_content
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
        self._hypsometry = Hypsometry(geometry)
        self.profile, self._excess = self._hypsometry.rest(self.buoyancy(resting))

    def buoyancy(self, tracers: list[np.ndarray]) -> np.ndarray:
        """The potential buoyancy of some tracers, valid until the next call."""
        work = self._work
        set_buoyancy(work.everywhere, work.water, work.flat, work.active(tracers), self._buoyancy)
        return self._buoyancy

    def contrast(self, state: OceanState) -> float:
        """The range of the buoyancy that the pressure sees."""
        work, geometry = self._work, self._work.geometry
        water = work.water, geometry.layers.thickness, work.active(state.tracers)
        set_buoyancy(work.everywhere, *water, self._buoyancy)
        wet = geometry.own_points("temperature", geometry.layers.thickness) > 0
        return float(np.ptp(geometry.mesh.interior(self._buoyancy)[wet]))

    def supplied(self, state: OceanState, row: int) -> float:
        """What the forcing has supplied."""
        if not self._work.shape.forced:
            return 0.0
        return float(np.multiply(self._area, state.supplied[row], out=self._columns).sum())

    def reference_potential_energy(self, state: OceanState) -> float:
        """The potential energy that is left once the fluid is sorted; only mixing raises it."""
        weight = self._physics.gravity - self.buoyancy(state.tracers)
        return self._hypsometry.reference_moment(weight, state.stretch)

    def volume(self, state: OceanState) -> float:
        """The volume of water."""
        above_rest = np.multiply(self._area, state.eta, out=self._columns).sum()
        return self.resting_volume + float(above_rest)

    def content(self, state: OceanState, index: int) -> float:
        """The volume integral of a tracer; in a linear run, its linear part."""
        work, thickness = self._work, self._work.geometry.layers.thickness
        self._columns.fill(0.0)
        add_column_content(
            work.inside, thickness, state.tracers[index], work.stretch_of(state), self._columns
        )
        if work.linear:
            add_column_content(
                work.inside, thickness, self._resting[index], state.stretch - 1, self._columns
            )
        return float(np.multiply(self._columns, self._area, out=self._columns).sum())

    def contents(self, state: OceanState) -> np.ndarray:
        """The volume integral of every tracer."""
        return np.array([self.content(state, index) for index in range(len(state.tracers))])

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
        buoyancy -= self._excess
        set_available_energy(
            work.inside, self.profile, thickness, state.surface, buoyancy, self._columns
        )
        available = float((self._area * work.stretch_of(state) * self._columns).sum())
        return available + self.kinetic_energy(state) + self.surface_energy(state)
