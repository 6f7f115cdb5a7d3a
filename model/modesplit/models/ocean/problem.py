"""The description of an ocean run."""

import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from modesplit.errors import InputError
from modesplit.interface.equilibrium import Equilibrium
from modesplit.interface.model import Model
from modesplit.interface.problem import Fields, Part, Problem
from modesplit.io.data_notes import note
from modesplit.io.grids.coordinates import CURVILINEAR_VARIABLES, Coordinate
from modesplit.io.variables import SPHERICAL_AXES, describe_tracers
from modesplit.models.ocean.boundaries.zone_layout import lay_out_zone
from modesplit.models.ocean.diagnostics.cost import work_weights
from modesplit.models.ocean.diagnostics.footprint import memory_bytes
from modesplit.models.ocean.diagnostics.norms import Norms
from modesplit.models.ocean.diagnostics.true_positions import true_positions
from modesplit.models.ocean.diagnostics.velocity_points import NO_SPECTRUM, flow_on, has_even_cells
from modesplit.models.ocean.free_surface.surface_waves import SurfaceWaves
from modesplit.models.ocean.initial.bathymetry import make_geometry
from modesplit.models.ocean.initial.setup import Field, OceanSetup
from modesplit.models.ocean.initial.start import evaluate, resting_values, starting_fields
from modesplit.models.ocean.physics.forcing_fields import ForcingFields
from modesplit.models.ocean.physics.restoring import restoring_terms
from modesplit.models.ocean.processes import turbulence
from modesplit.models.ocean.processes.forcing import edge_relaxation
from modesplit.models.ocean.processes.registry import processes_on
from modesplit.models.ocean.relevance import keys_without_effect, skip_reason
from modesplit.models.ocean.seawater import equation_of_state
from modesplit.models.ocean.stability.limits import StepLimits, limiting_wave_speed
from modesplit.parallel import Team
from modesplit.schemes.counted_work import Operation
from modesplit.settings import Settings
from modesplit.statistics.flow import Flow
from modesplit.system.allocator import LARGE_BYTES, return_large_arrays
from modesplit.system.input_limits import check_substeps

if TYPE_CHECKING:
    from modesplit.statistics.gauges import Gauge
    from modesplit.statistics.harmonics import Constituents


class OceanProblem(Problem):
    """The primitive equations on one grid, from one start."""

    def __init__(
        self,
        settings: Settings,
        depth: Field | None,
        setup: OceanSetup,
        solution: Callable[[float], Mapping[str, Field] | None],
        team: Team,
    ) -> None:
        self.settings, self.setup, self._solution = settings, setup, solution
        if 8 * settings.grid.nx * settings.grid.ny * settings.grid.nz >= LARGE_BYTES:
            return_large_arrays()
        self.geometry = geometry = make_geometry(settings, depth, team)
        self.block = geometry.mesh.block
        self.axes, self._resting = geometry.axes, resting_values(settings, setup)
        self.compared = tuple(self._resting)
        self.dimensions = {
            name: (*_vertical_dimension(name), *geometry.horizontal_dimensions(name))
            for name in (*self.compared, "w", "thickness")
        }
        self.dimensions["stream_function"] = ("y_f", "x_f")
        self.dimensions |= dict.fromkeys(turbulence.PROCESS.fields(settings), self.dimensions["w"])
        if geometry.is_uneven or "height" in (settings.output.variables or ()):
            self.dimensions["height"] = self.dimensions["thickness"]
        if "salinity" in (settings.output.variables or ()) and "salinity" not in self.compared:
            raise InputError("output.variables: salinity is not carried; see physics.salinity")
        for name in settings.output.variables or ():
            if name in turbulence.FIELDS and name not in self.dimensions:
                raise InputError(
                    f"output.variables: this run has no {name}; see physics.vertical_mixing"
                )
        self.variables = describe_tracers(settings.physics.passive_tracers)
        self.variables |= SPHERICAL_AXES if geometry.mesh.spherical else {}
        self.variables |= CURVILINEAR_VARIABLES if settings.grid.file else {}
        if settings.statistics.is_on and not has_even_cells(geometry):
            note(f"{settings.grid.irregular_key}: {NO_SPECTRUM}")
        self.cells = geometry.layers.count * math.prod(self.block.cells)
        self.memory_bytes = memory_bytes(
            settings,
            geometry,
            len(self.compared) - 1,
            processes_on(settings, None if settings.forcing.file else setup.restoring),
        )
        water = equation_of_state(settings.physics, "salinity" in self.compared)
        self._norms = Norms(settings, geometry, water)

    @staticmethod
    def keys_without_effect(settings: Settings) -> set[str]:
        return keys_without_effect(settings)

    @staticmethod
    def skip_reason(settings: Settings) -> str | None:
        return skip_reason(settings)

    @staticmethod
    def indivisible_reason(settings: Settings) -> str | None:
        if (method := settings.free_surface.method) in ("semi_implicit", "rigid_lid"):
            return (
                f"free_surface.method: {method} solves for the whole surface at once; "
                "split_explicit and explicit can be shared"
            )
        return None

    @staticmethod
    def reference_scheme(settings: Settings) -> dict[str, dict[str, Any]]:
        """Crank-Nicolson would make convection or a closure ring, and both are first order."""
        is_sudden = settings.physics.convective_diffusivity or turbulence.PROCESS.is_on(settings)
        stiff = "backward_euler" if is_sudden else "crank_nicolson"
        return {"time": {"stepper": "ab3", "stiff": stiff}, "free_surface": {"power_law_r": 0.2846}}

    @property
    def perturbed_by_default(self) -> tuple[str, ...]:
        return ("temperature",)

    def coordinates(self) -> Mapping[str, Coordinate]:
        layered = any(self.dimensions[name][0].startswith("z") for name in self.written)
        return true_positions(self.settings, self.geometry, layered)

    def wet(self, name: str) -> np.ndarray:
        own = self.geometry.own_points(name, self.geometry.volume_of(name) > 0)
        return own[0] if name == "eta" else own

    def work_weights(self) -> dict[Operation, float]:
        return work_weights(self.settings, tracers=len(self.compared) - 3)

    def build(self, threads: int) -> Model:
        from modesplit.models.ocean.model import OceanModel

        return OceanModel(self.settings, self.geometry, self.setup, threads)

    def flow(self) -> Flow:
        return flow_on(self.geometry, self.dimensions)

    def gauges(self, model: Any) -> "list[Gauge]":
        from modesplit.models.ocean.statistics.diffusivity import Diffusivity

        return [Diffusivity(model)]

    def areas(self) -> np.ndarray:
        return self.geometry.mesh.interior(self.geometry.area * (self.geometry.depth > 0))[0]

    def constituents(self) -> "Constituents | None":
        if not self.settings.tides.is_on:
            return None
        from modesplit.models.ocean.boundaries.outside_tide import constituents_of

        return constituents_of(self.settings, self.areas())

    def equilibrium(self) -> Equilibrium:
        from modesplit.models.ocean.equilibrium import OceanEquilibrium

        return OceanEquilibrium(self.settings, self.geometry, self.setup, self._norms.buoyancy)

    def limits(self, dt: float) -> dict[str, str]:
        geometry, physics = self.geometry, self.settings.physics
        start = starting_fields(self.settings, geometry, self.setup)
        if self.settings.boundaries.file or self.settings.tides.file:
            from modesplit.models.ocean.boundaries.outside import Outside

            Outside(self.settings, geometry, self.setup, geometry.open_edges, start)
        if edge_relaxation.PROCESS.is_on(self.settings):
            lay_out_zone(self.settings, geometry)  # It refuses a zone that is too narrow.
        waves = SurfaceWaves(self.settings, geometry, start["eta"])
        speed = limiting_wave_speed(self.settings, geometry, self._norms.buoyancy(start))
        fluxes = ForcingFields(self.settings, geometry, self.setup)
        restoring = restoring_terms(self.settings, geometry, start, fluxes.restoring)
        processes = processes_on(self.settings, fluxes.supplied)
        limits = StepLimits(self.settings, geometry, processes, waves, restoring["temperature"])
        rates = limits.rates(speed)
        substeps = waves.substeps(dt)
        check_substeps("free_surface.substeps", substeps, self.settings.time.end / dt)
        surface = (
            f"{math.sqrt(physics.gravity * geometry.deepest):.4g} m/s; "
            f"frequency x step up to {waves.frequency * dt / substeps:.3g} in {substeps} substeps"
        )
        if self.settings.free_surface.is_rigid:
            surface = "none; the lid removes the start's eta and its depth-mean divergence"
        return {
            "surface waves": surface,
            "internal waves": f"{speed:.3g} m/s" + " at the grid scale" * (not physics.hydrostatic),
            "rotation": f"f x dt up to {waves.rotation * dt:.3g}",
            "waves in the long step": f"frequency x dt up to {rates.waves * dt:.3g}",
            "explicit mixing": f"decay rate x dt up to {rates.mixing * dt:.3g}",
            **turbulence.PROCESS.limits(self.settings),
        }

    def has_exact_solution(self) -> bool:
        return self._solution(0.0) is not None

    def exact(self, time: float) -> Fields | None:
        if (solution := self._solution(time)) is None:
            return None
        geometry, fields = self.geometry, {}
        for name, rest in self._resting.items():
            values = geometry.own_points(name, evaluate(geometry, name, solution.get(name, rest)))
            fields[name] = values[0] if name == "eta" else np.array(values)
        return fields

    def parts(self, fields: Fields, start: Fields, centred: bool = False) -> dict[str, Part]:
        return self._norms.parts(fields, start, centred)

    def grid_noise(self, fields: Fields) -> float:
        return self._norms.grid_noise(fields)


def _vertical_dimension(name: str) -> tuple[str, ...]:
    return {"eta": (), "w": ("z_f",)}.get(name, ("z",))
