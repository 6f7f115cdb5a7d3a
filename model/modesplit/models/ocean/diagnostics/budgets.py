"""The ocean's global sums."""

from functools import partial
from typing import NamedTuple

import numpy as np

from modesplit.grid.slabs import levels_of, wet_range
from modesplit.models.ocean.diagnostics.energy import set_available_energy, set_kinetic_energy
from modesplit.models.ocean.diagnostics.sorting import Hypsometry
from modesplit.models.ocean.diagnostics.surface_sums import SurfaceSummer
from modesplit.models.ocean.nonhydrostatic.vertical_velocity import add_upward_energy
from modesplit.models.ocean.operators.updates import add_column_content
from modesplit.models.ocean.physics.density import set_buoyancy
from modesplit.models.ocean.state import VOLUME, OceanState
from modesplit.models.ocean.workspace import Workspace
from modesplit.parallel.sums import exact_sum


class Glance(NamedTuple):
    """The sums that are checked after every step. They need only one message between the ranks."""

    surface_energy: float
    least_stretch: float
    stirring: float


class Budgets:
    """Volume, tracer content and energy. Energies are per unit density."""

    def __init__(self, work: Workspace, resting: list[np.ndarray]) -> None:
        """`resting` holds the tracers that, once sorted, have no available energy."""
        self._work, self._physics, geometry = work, work.settings.physics, work.geometry
        self._resting, mesh = resting if work.linear else [], geometry.mesh
        # Sums are taken in float64, whatever the fields' precision.
        self._area, self._columns, self._spare = np.zeros((3, 1, mesh.size))
        mesh.interior(self._area)[...] = mesh.interior(geometry.area * (geometry.depth > 0))
        self._inside = (self._area > 0).astype(float)
        # The first ghosts keep count of the volume and the energy that cross the open edges.
        self._counting = self._area.copy() if mesh.is_open else self._area
        for edge in geometry.open_edges:
            self._counting[:, edge.ghosts[0]] = geometry.area[:, edge.ghosts[0]]
        self._team, self._sum_surface = mesh.team, SurfaceSummer(mesh, self._area, self._counting)
        u, v = geometry.components
        self._velocity_points = (
            (geometry.volume_of("u"), geometry.volume_of("v")),
            (u.shift, v.shift),
        )
        self.area = self._integral(self._inside)
        self.resting_volume = self._integral(geometry.depth)
        self._hypsometry = Hypsometry(geometry)
        self.profile, self._excess = self._hypsometry.rest(partial(self.buoyancy, resting))
        self._nodes = self.profile.with_slopes()
        self._gravity = float(self._physics.gravity - np.interp(0.0, *self.profile))

    def buoyancy(self, tracers: list[np.ndarray], levels: slice = slice(None)) -> np.ndarray:
        """The potential buoyancy of some tracers' levels, as a new field."""
        temperature, salinity = (levels_of(each, levels) for each in self._work.active(tracers))
        return self._buoyancy_at(self._work.flat, (temperature, salinity))

    def contrast(self, state: OceanState) -> float:
        """The range of the buoyancy that the pressure sees."""
        geometry = self._work.geometry
        buoyancy = self._buoyancy_at(geometry.layers.thickness, self._work.active(state.tracers))
        return wet_range(geometry, lambda levels: geometry.mesh.interior(buoyancy[levels]))

    def supplied(self, state: OceanState, row: int) -> float:
        """What the forcing has supplied."""
        if not self._work.shape.forced:
            return 0.0
        return self._integral(state.supplied[row], self._counting if row == VOLUME else None)

    def reference_potential_energy(self, state: OceanState) -> float:
        """The potential energy that is left once the fluid is sorted; only mixing raises it."""

        def weight(levels: slice) -> np.ndarray:
            return np.subtract(
                self._physics.gravity, self.buoyancy(state.tracers, levels), dtype=float
            )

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
        """The kinetic energy. It is not finite if any velocity or tracer is not."""
        work, geometry = self._work, self._work.geometry
        stretch, levels = work.stretch_of(state), geometry.layers.count
        set_kinetic_energy(
            work.inside, *self._velocity_points, stretch, state.layered, levels, self._columns
        )
        for edge in geometry.open_edges:
            if edge.faces.size and edge.sign > 0 and geometry.components[edge.direction].shift:
                # These faces lie in the halo.
                volume = geometry.volume_of("uv"[edge.direction])[:, edge.faces]
                squares = volume * np.square(state.velocity[edge.direction][:, edge.faces])
                self._columns[0, edge.cells] += stretch[0, edge.cells] * squares.sum(axis=0) / 2
        if not work.shape.hydrostatic:
            add_upward_energy(work.inside, work.basin, state.frozen, self._columns)
        return self._rough_integral(self._columns, self._inside)

    def glance(self, state: OceanState) -> Glance:
        """Sum over the surface alone. Its potential energy is ½ g ∫ (η − the mean of η)² dA."""
        variance, least, stirring = self._sum_surface(state)
        return Glance(self._gravity / 2 * variance, 1.0 if self._work.linear else least, stirring)

    def energy(self, state: OceanState) -> float:
        """Kinetic plus available potential energy."""
        work, thickness = self._work, self._work.geometry.layers.thickness
        buoyancy, raised = self.buoyancy(state.tracers), work.geometry.layers.raised
        if work.geometry.is_uneven:
            buoyancy -= self._excess
        set_available_energy(
            work.inside,
            self._nodes,
            thickness,
            work.flat if raised is None else work.rounded(raised),
            state.eta,
            state.stretch,
            buoyancy,
            self._spare,
            self._columns,
        )
        available = self._rough_integral(self._columns, self._area * work.stretch_of(state))
        return available + self.kinetic_energy(state) + self.glance(state).surface_energy

    def _buoyancy_at(
        self, thickness: np.ndarray, active: tuple[np.ndarray, np.ndarray]
    ) -> np.ndarray:
        work = self._work
        buoyancy = work.geometry.mesh.zeros(len(active[0]))
        set_buoyancy(work.everywhere, work.water, thickness, active, buoyancy)
        return buoyancy

    def _integral(self, columns: np.ndarray, area: np.ndarray | None = None) -> float:
        """∫ columns dA, with the same bits on any number of ranks, as the mass fixer needs."""
        weighted = np.multiply(columns, self._area if area is None else area, out=self._columns)
        return float(exact_sum(self._team, weighted, self._spare))

    def _rough_integral(self, columns: np.ndarray, weight: np.ndarray) -> float:
        return float(self._team.sum(np.multiply(columns, weight, out=self._columns).sum()))
