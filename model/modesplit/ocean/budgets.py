"""The ocean's global sums."""

from typing import NamedTuple

import numpy as np

from modesplit.ocean.density import set_buoyancy
from modesplit.ocean.energy import set_available_energy, set_kinetic_energy
from modesplit.ocean.sorting import Hypsometry
from modesplit.ocean.state import STIRRING, OceanState
from modesplit.ocean.updates import add_column_content
from modesplit.ocean.workspace import Workspace
from modesplit.ranks.sums import exact_sum


class Glance(NamedTuple):
    """What one message between the ranks tells of a state, with ordinary rounding."""

    surface_energy: float
    least_stretch: float
    stirring: float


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
        self._team, self._spare = geometry.mesh.team, geometry.mesh.zeros()
        self.area = self._integral(self._inside)
        self.resting_volume = self._integral(geometry.depth)
        self._hypsometry = Hypsometry(geometry)
        self.profile, self._excess = self._hypsometry.rest(self.buoyancy(resting))
        self._gravity = self._physics.gravity - np.interp(0.0, *self.profile)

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
        return self._team.spread(geometry.mesh.interior(self._buoyancy)[wet])

    def supplied(self, state: OceanState, row: int) -> float:
        """What the forcing has supplied."""
        if not self._work.shape.forced:
            return 0.0
        return self._integral(state.supplied[row])

    def reference_potential_energy(self, state: OceanState) -> float:
        """The potential energy that is left once the fluid is sorted; only mixing raises it."""
        weight = self._physics.gravity - self.buoyancy(state.tracers)
        return self._hypsometry.reference_moment(weight, state.stretch)

    def volume(self, state: OceanState) -> float:
        """The volume of water."""
        return self.resting_volume + self._integral(state.eta)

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
        return self._integral(self._columns)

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
        return self._rough_integral(self._columns, self._inside)

    def surface_energy(self, state: OceanState) -> float:
        """The energy of the surface's departure from its mean height."""
        mean = self._rough_integral(state.eta, self._area) / self.area
        np.square(np.subtract(state.eta, mean, out=self._columns), out=self._columns)
        return self._gravity / 2 * self._rough_integral(self._columns, self._area)

    def glance(self, state: OceanState) -> Glance:
        """Cheap enough for every step."""
        raised = np.multiply(self._area, state.eta, out=self._columns)
        own = [raised.sum(), np.multiply(raised, state.eta, out=raised).sum(), 0.0]
        if self._work.shape.forced:
            own[2] = np.multiply(self._area, state.supplied[STIRRING], out=raised).sum()
        *sums, stretches = zip(*self._team.everyone((*own, state.stretch.min())), strict=True)
        volume, squares, stirring = map(sum, sums)
        energy = self._gravity / 2 * (squares - volume * volume / self.area)
        return Glance(energy, 1.0 if self._work.linear else np.min(stretches), stirring)

    def energy(self, state: OceanState) -> float:
        """Kinetic plus available potential energy."""
        work, thickness = self._work, self._work.geometry.layers.thickness
        buoyancy = self.buoyancy(state.tracers)
        buoyancy -= self._excess
        set_available_energy(
            work.inside, self.profile, thickness, state.surface, buoyancy, self._columns
        )
        available = self._rough_integral(self._columns, self._area * work.stretch_of(state))
        return available + self.kinetic_energy(state) + self.surface_energy(state)

    def _integral(self, columns: np.ndarray) -> float:
        """The same bits on any number of ranks, as the mass fixer needs."""
        weighted = np.multiply(columns, self._area, out=self._columns)
        return float(exact_sum(self._team, weighted, self._spare))

    def _rough_integral(self, columns: np.ndarray, weight: np.ndarray) -> float:
        return float(self._team.sum(np.multiply(columns, weight, out=self._columns).sum()))
