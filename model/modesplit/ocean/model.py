"""An ocean run: its equations, and what is measured of its states."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from modesplit.grid.geometry import Geometry
from modesplit.grid.mesh import neighbour, quotient
from modesplit.ocean.blow_up import BlowUpWatch
from modesplit.ocean.budgets import Budgets
from modesplit.ocean.equations import OceanEquations
from modesplit.ocean.flow import whole_flow
from modesplit.ocean.limits import (
    SurfaceWaves,
    explicit_rates,
    internal_wave_speed,
    inverse_spacing,
)
from modesplit.ocean.mass_fixer import MassFixer
from modesplit.ocean.setup import OceanSetup
from modesplit.ocean.start import background_fields, evaluate, starting_fields
from modesplit.ocean.state import OceanState
from modesplit.ocean.workspace import Workspace
from modesplit.problem import Health, Model
from modesplit.settings import Settings


class OceanModel(Model):
    """The primitive equations, allocated and ready to step."""

    equations: OceanEquations

    def __init__(
        self, settings: Settings, geometry: Geometry, setup: OceanSetup, threads: int
    ) -> None:
        self._geometry, self._physics = geometry, settings.physics
        self._work = work = Workspace(settings, geometry, threads)
        fields = starting_fields(settings, geometry, setup)
        self._names = list(fields)
        has_background = work.linear or (setup.background and not settings.initial.file)
        resting = background_fields(settings, geometry, setup, fields) if has_background else fields
        tracers = [resting[name] for name in self._names[3:]]
        self._waves = SurfaceWaves(settings, geometry, fields["eta"])
        self.equations = OceanEquations(work, self._waves, len(tracers), tracers)
        self._start = self.equations.state_from(fields)
        self._budgets = Budgets(work, tracers)
        self._watch = BlowUpWatch(work, self._budgets, self._names, self._start)
        self._fixer = (
            MassFixer(work, self._budgets, self._start) if settings.time.mass_fixer else None
        )
        warmth = np.abs(fields["temperature"]).max() * self._budgets.volume(self._start)
        self._heat_scale = self._physics.rho0 * self._physics.heat_capacity * warmth

    def start(self) -> OceanState:
        return self._start

    def inspect(self, state: OceanState) -> Health:
        return self._watch.inspect(state)

    def looks_sound(self, state: OceanState) -> bool:
        return self._watch.surface_is_sound(state)

    def amplitude(self, state: OceanState) -> float:
        return math.sqrt(self._budgets.energy(state))

    def field(self, state: OceanState, name: str) -> np.ndarray:
        geometry = self._geometry
        if name == "w":
            return geometry.mesh.interior(self._upward_velocity(state)).copy()
        if name == "thickness":
            field = geometry.layers.thickness * state.stretch
        else:
            field = [state.eta, *state.fields][self._names.index(name)]
        values = geometry.own_points(name, field).copy()
        return values[0] if name == "eta" else values

    def series(self, state: OceanState) -> dict[str, float]:
        physics, budgets = self._physics, self._budgets
        added = self._fixer.added[0] if self._fixer else 0.0
        return {
            **({"heat_fixed": physics.rho0 * physics.heat_capacity * added} if self._fixer else {}),
            "volume": budgets.volume(state),
            "heat_content": physics.rho0 * physics.heat_capacity * budgets.content(state, 0),
            "energy": physics.rho0 * budgets.energy(state),
        }

    def crossing_rate(self, state: OceanState) -> float:
        waves = self._speed(state) * inverse_spacing(self._geometry).max()
        return float(waves if self._work.linear else max(waves, self._flushing_rate(state)))

    def limiting_rate(self, state: OceanState) -> float:
        rates = explicit_rates(self._work.settings, self._geometry, self._waves, self._speed(state))
        return rates.total + (0.0 if self._work.linear else self._flushing_rate(state))

    def add_to_field(self, state: OceanState, name: str, increment: np.ndarray) -> None:
        [state.eta, *state.fields][self._names.index(name)] += evaluate(
            self._geometry, name, increment
        )
        self.equations.complete(state)

    def after_step(self, levels: Sequence[OceanState]) -> None:
        if self._fixer:
            self._fixer.fix(levels)

    def memory(self) -> dict[str, np.ndarray]:
        return {"fixed": self._fixer.added} if self._fixer else {}

    def _speed(self, state: OceanState) -> float:
        return internal_wave_speed(self._geometry, self._budgets.buoyancy(state.tracers))

    def measures(
        self, first: Mapping[str, float], last: Mapping[str, float], dt: float
    ) -> dict[str, float]:
        def drift(name: str, scale: float) -> float:
            change = last[name] - first[name]
            return change / abs(scale) if scale else math.nan if change else 0.0

        heat = first["heat_content"]
        substeps = self._waves.substeps(dt)
        return {
            "volume_drift": drift("volume", first["volume"]),
            # Warm and cold water may cancel, leaving no content to compare with.
            "heat_drift": drift(
                "heat_content", heat if abs(heat) > 0.1 * self._heat_scale else self._heat_scale
            ),
            "energy_drift": drift("energy", first["energy"]),
            "barotropic_courant": self._waves.crossing_rate * dt / substeps,
            "substeps": substeps,
        }

    def _flushing_rate(self, state: OceanState) -> float:
        """|u|/Δx + |v|/Δy + |w|/Δz where it is largest."""
        geometry, flow = self._geometry, whole_flow(self._work, state)
        x_flux, y_flux, down = (np.abs(flux) for flux in flow.transports)
        through = down[:-1] + down[1:]
        mesh = geometry.mesh
        for flux, along, cells in zip(
            (x_flux, y_flux), mesh.offsets, (mesh.nx, mesh.ny), strict=True
        ):
            if cells > 1:
                through += flux + neighbour(flux, along)
        volume = 2 * geometry.volume_of("temperature") * state.stretch
        return float(mesh.interior(quotient(through, volume)).max())

    def _upward_velocity(self, state: OceanState) -> np.ndarray:
        """w = the flow across an interface, plus the interface's rise as seen from the flow."""
        geometry, flow, work = self._geometry, whole_flow(self._work, state), self._work
        layers, mesh = geometry.layers, geometry.mesh
        velocity = -flow.transports.down
        velocity[:-1] -= np.cumsum(layers.every_level(flow.outflow)[::-1], axis=0)[::-1]
        thickness = layers.every_level(layers.thickness)
        height = work.eta_of(state) - work.stretch_of(state) * (np.cumsum(thickness, 0) - thickness)
        for along, flux, face in zip(
            mesh.offsets, flow.transports, layers.face_thickness, strict=False
        ):
            stretch = (work.stretch_of(state) + neighbour(work.stretch_of(state), -along)) / 2
            per_height = quotient(flux, face * stretch)
            per_height[1:] = (
                (per_height[1:] + per_height[:-1]) / 2 * (layers.every_level(face)[1:] > 0)
            )
            climb = per_height * (height - neighbour(height, -along))
            velocity[:-1] += (climb + neighbour(climb, along)) / 2
        return velocity / geometry.area
