"""An ocean run: its equations, and what is measured of its states."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from modesplit.grid.geometry import Geometry
from modesplit.interface.model import Health, Model
from modesplit.interface.tracer_range import Excursion
from modesplit.models.ocean.boundaries.outside import Outside
from modesplit.models.ocean.boundaries.relaxation_zone import RelaxationZone
from modesplit.models.ocean.diagnostics import derived
from modesplit.models.ocean.diagnostics.budgets import Budgets
from modesplit.models.ocean.diagnostics.tracer_watch import TracerWatch
from modesplit.models.ocean.equations import OceanEquations
from modesplit.models.ocean.free_surface.surface_waves import SurfaceWaves, inverse_spacing
from modesplit.models.ocean.initial.setup import OceanSetup
from modesplit.models.ocean.initial.start import background_fields, evaluate, starting_fields
from modesplit.models.ocean.mass_fixer import MassFixer
from modesplit.models.ocean.physics.forcing import Forcing
from modesplit.models.ocean.physics.forcing_fields import ForcingFields
from modesplit.models.ocean.physics.restoring import Restoring, fastest_restoring, restoring_terms
from modesplit.models.ocean.processes import turbulence
from modesplit.models.ocean.processes.conditions import Rate
from modesplit.models.ocean.processes.registry import processes_on
from modesplit.models.ocean.rivers.inflow import Rivers
from modesplit.models.ocean.stability.blow_up import BlowUpWatch
from modesplit.models.ocean.stability.limits import StepLimits, limiting_wave_speed
from modesplit.models.ocean.stability.present_flow import PresentFlow
from modesplit.models.ocean.state import FIRST_CONTENT, VOLUME, WORK, OceanState, OceanTendency
from modesplit.models.ocean.tracer_stepping.waiting import Accumulated
from modesplit.models.ocean.workspace import Workspace
from modesplit.parallel import Piece
from modesplit.parallel.places import Place
from modesplit.settings import Settings

# A sea at rest has an energy of the order of rounding squared, which is no scale for a drift.
_ONLY_ROUNDING = 1e-20


class Ingredients(NamedTuple):
    """What the equations were built from. `restoring` has the terms of u, v and each tracer."""

    work: Workspace
    waves: SurfaceWaves
    fluxes: set[str]
    restoring: list[list[Restoring]]
    rivers: Rivers | None


class OceanModel(Model):
    """The primitive equations, allocated and ready to step."""

    equations: OceanEquations

    def __init__(
        self,
        settings: Settings,
        geometry: Geometry,
        setup: OceanSetup,
        threads: int,
        waves: SurfaceWaves | None = None,
    ) -> None:
        """With another grid's `waves`, it takes as many substeps as that grid would."""
        self._geometry, self._physics = geometry, settings.physics
        fields = starting_fields(settings, geometry, setup)
        self._names, self.cycle = list(fields), settings.time.tracer_steps
        fluxes = ForcingFields(settings, geometry, setup)
        restoring = restoring_terms(settings, geometry, fields, fluxes.restoring)
        forced = bool(fluxes.active or fastest_restoring(restoring, geometry.mesh.team))
        edges = geometry.open_edges
        outside = Outside(settings, geometry, setup, edges, fields) if edges else None
        forced = forced or bool(edges)
        self._work = work = Workspace(settings, geometry, threads, self._names[3:], forced)
        self._waves = waves or SurfaceWaves(settings, geometry, fields["eta"])
        has_background = work.linear or (setup.background and not settings.initial.file)
        resting = background_fields(settings, geometry, setup, fields) if has_background else fields
        background = [resting[name] for name in self._names[3:]]
        # Only a linear run reads the background as it steps.
        carried = background if work.linear else [work.flat] * len(background)
        relaxes = settings.boundaries.method == "relaxation"
        zone = RelaxationZone(work, outside, fields) if outside and relaxes else None
        applied = [[*own, zone.terms[name]] if zone else own for name, own in restoring.items()]
        forcing = Forcing(work, fluxes, applied, carried) if forced else None
        processes = processes_on(settings, fluxes.supplied)
        self._limits = StepLimits(
            settings, geometry, processes, self._waves, restoring["temperature"]
        )
        self.equations = OceanEquations(
            work, processes, self._waves, forcing, carried, outside, zone
        )
        self.ingredients = Ingredients(
            work, self._waves, fluxes.active, list(restoring.values()), fluxes.rivers
        )
        self._start = self._newest = start = self.equations.state_from(fields)
        if self.equations.closure:
            self.equations.closure.start_from(start)
        del fields, resting  # The sort that follows needs their room.
        self._budgets = budgets = Budgets(work, background)
        del background
        self._watch = BlowUpWatch(work, budgets, self._names, start)
        self._tracers = TracerWatch(work, self._names[3:], start, fluxes, restoring, outside)
        self._fixer = MassFixer(work, budgets, start) if settings.time.mass_fixer else None
        self._fineness = geometry.mesh.team.largest(inverse_spacing(geometry))
        # What the series call each tracer's content, and their units per tracer × volume.
        rho0 = self._physics.rho0
        named = {
            "temperature": ("heat", rho0 * self._physics.heat_capacity),
            "salinity": ("salt", rho0 / 1000),
        }
        self._contents = [named.get(name, (name, 1.0)) for name in self._names[3:]]
        self._budgeted = self._contents[: 1 + ("salinity" in self._names)]
        self._largest = [geometry.mesh.team.largest(np.abs(tracer)) for tracer in start.tracers]

    def start(self) -> OceanState:
        return self._start

    def inspect(self, state: OceanState) -> Health:
        return self._watch.inspect(state)

    def looks_sound(self, state: OceanState) -> bool:
        return self._watch.surface_is_sound(state)

    def locate_growth(self, earlier: OceanState, later: OceanState) -> Place:
        return self._watch.locate_growth(earlier, later, self._tracers.runaway(later))

    def excursions(self, state: OceanState) -> Iterable[Excursion]:
        return self._tracers.excursions(state)

    def locate_extreme(self, state: OceanState, name: str, lowest: bool) -> Place:
        return self._tracers.locate_extreme(state, name, lowest)

    def amplitude(self, state: OceanState) -> float:
        return math.sqrt(abs(self._budgets.energy(state)))

    def up_to_date(self, state: OceanState) -> OceanState:
        long_step = self.equations.long_step
        return long_step.up_to_date(state) if long_step else state

    def field(self, state: OceanState, name: str) -> np.ndarray:
        """On land, velocities and thicknesses are 0, and all else is NaN."""
        geometry = self._geometry
        if name == "w":
            return derived.upward_velocity(self._work, state)
        if name == "stream_function":
            return derived.stream_function(self._work, state)
        if self.equations.closure and name in turbulence.PROCESS.fields(self._work.settings):
            return self.equations.closure.field(name)
        if name == "thickness":
            return geometry.own_points(name, geometry.layers.thickness * state.stretch).copy()
        if name == "height":
            field = state.eta + state.stretch * geometry.layers.heights()
        else:
            field = self._prognostic(state, name)
        land = 0.0 if name in ("u", "v") else np.nan
        volume = geometry.mesh.interior(
            geometry.volume_of(name), geometry.horizontal_dimensions(name)
        )
        values = np.where(volume > 0, geometry.own_points(name, field), np.float64(land))
        return values[0] if name == "eta" else values

    def series(self, state: OceanState) -> dict[str, float]:
        rho0, budgets = self._physics.rho0, self._budgets
        series = {"volume": budgets.volume(state)}
        for index, (name, unit) in enumerate(self._contents):
            series[f"{name}_content"] = unit * budgets.content(state, index)
        series |= {
            "energy": rho0 * budgets.energy(state),
            "kinetic_energy": rho0 * budgets.kinetic_energy(state),
            "reference_potential_energy": rho0 * budgets.reference_potential_energy(state),
            "enstrophy": derived.enstrophy(self._work, state),
        }
        for index, (name, unit) in enumerate(self._budgeted):
            if self._fixer:
                series[f"{name}_fixed"] = unit * self._fixer.added[index]
            if self._work.shape.forced:
                series[f"{name}_supplied"] = unit * budgets.supplied(state, FIRST_CONTENT + index)
        if self._work.shape.forced:
            series["volume_supplied"] = budgets.supplied(state, VOLUME)
            series["wind_work"] = rho0 * budgets.supplied(state, WORK)
        return series

    def measures(
        self, first: Mapping[str, float], last: Mapping[str, float], dt: float
    ) -> dict[str, float]:
        def drift(name: str, source: str, scale: float) -> float:
            supplied = last.get(source, 0.0)
            change, scale = last[name] - first[name] - supplied, max(abs(scale), abs(supplied))
            if scale > _ONLY_ROUNDING * abs(change):
                return change / scale
            return math.nan if change else 0.0

        drifts = {"volume_drift": drift("volume", "volume_supplied", first["volume"])}
        for (name, unit), largest in zip(self._budgeted, self._largest, strict=False):
            # Warm and cold water may cancel, leaving no content to compare with.
            scale = max(abs(first[f"{name}_content"]), 0.1 * unit * largest * first["volume"])
            drifts[f"{name}_drift"] = drift(f"{name}_content", f"{name}_supplied", scale)
        substeps = self._waves.substeps(dt)
        return drifts | {
            "energy_drift": drift("energy", "wind_work", first["energy"]),
            "barotropic_courant": self._waves.crossing_rate * dt / substeps,
            "substeps": substeps,
        }

    def crossing_rate(self, state: OceanState) -> float:
        return max(self._speed(state) * self._fineness, self._advection_rate(state))

    def limiting_rate(self, state: OceanState) -> float:
        return self._limits.rates(self._speed(state), PresentFlow(self._work, state)).total

    def rates_in_each_cell(self, state: OceanState) -> dict[str, Rate]:
        """Those of the explicit processes in 1/s, by name. They broadcast to [level, point]."""
        return self._limits.in_each_cell(self._speed(state), PresentFlow(self._work, state))

    def add_to_field(self, state: OceanState, name: str, increment: np.ndarray) -> None:
        amplitude, contents = self.amplitude(state), self._budgets.contents(state)
        field = self._prognostic(state, name)
        field += (added := evaluate(self._geometry, name, increment))
        self._tracers.allow_for(state, name, added)
        if state is self._newest and (long_step := self.equations.long_step):
            held = long_step.to_be_changed()
            if name not in ("u", "v"):
                self._prognostic(held, name)[...] += added
                self.equations.complete(held)
        del added
        self.equations.admit(state)
        if state is self._newest:  # Every level gets the increment, which counts once.
            if math.isfinite(gain := self.amplitude(state) - amplitude):
                self._watch.stirring += max(gain, 0.0)
            if self._fixer:
                self._fixer.wanted += self._budgets.contents(state) - contents

    def after_step(self, levels: Sequence[OceanState]) -> None:
        self._newest = levels[0]
        if self._fixer:
            self._fixer.fix(levels)

    def own_points(self) -> np.ndarray:
        return self._geometry.mesh.own_points()[..., None]

    def complete(self, part: OceanState | OceanTendency | Accumulated) -> None:
        """What the forcing has supplied is bookkeeping, and starts afresh."""
        if isinstance(part, OceanState):
            part.supplied.fill(0.0)
            self.equations.complete(part)
        elif isinstance(part, Accumulated):
            part.values.fill(0.0)
        else:
            if self._work.settings.free_surface.is_rigid:  # No later move reads it.
                part.transport.fill(0.0)
            self._work.fill_halo(part.values)

    def piece(self, rows: np.ndarray) -> Piece:
        return self._geometry.mesh.with_halo(rows)

    def memory(self) -> dict[str, np.ndarray]:
        fixer = {"fixed": self._fixer.added, "wanted": self._fixer.wanted} if self._fixer else {}
        return {"stirring": self._watch.stirring, "ranges": self._tracers.ranges, **fixer}

    def _prognostic(self, state: OceanState, name: str) -> np.ndarray:
        return [state.eta, *state.fields][self._names.index(name)]

    def _speed(self, state: OceanState) -> float:
        buoyancy = self._budgets.buoyancy(state.tracers)
        return limiting_wave_speed(self._work.settings, self._geometry, buoyancy)

    def _advection_rate(self, state: OceanState) -> float:
        if self._work.linear:
            return 0.0
        return self._geometry.mesh.team.largest(derived.flushing_rates(self._work, state))
