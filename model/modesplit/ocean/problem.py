"""The description of an ocean run."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np

from modesplit.grid.geometry import Geometry
from modesplit.ocean.limits import SurfaceWaves, explicit_rates, internal_wave_speed
from modesplit.ocean.norms import Norms
from modesplit.ocean.relevance import keys_without_effect, skip_reason
from modesplit.ocean.setup import Field, OceanSetup
from modesplit.ocean.start import evaluate, resting_values, starting_fields
from modesplit.problem import Fields, Model, Part, Problem
from modesplit.settings import Settings

# Four time levels, a tendency, fluxes, buoyancy, the records kept for comparison, and their copies.
_COPIES_OF_EACH_FIELD = 14


class OceanProblem(Problem):
    """The primitive equations on one grid, from one start."""

    def __init__(
        self,
        settings: Settings,
        setup: Callable[[], OceanSetup],
        solution: Callable[[float], Mapping[str, Field] | None],
    ) -> None:
        self.settings, self._setup, self._solution = settings, setup, solution
        self.geometry = geometry = Geometry(settings)
        self.axes = geometry.axes
        self.compared = tuple(resting_values(settings))
        self.dimensions = {
            name: (*_vertical_dimension(name), *geometry.horizontal_dimensions(name))
            for name in (*self.compared, "w", "thickness")
        }
        self.cells = geometry.layers.count * geometry.mesh.ny * geometry.mesh.nx
        field_bytes = 8 * geometry.mesh.size * (geometry.layers.count + 2)
        self.memory_bytes = _COPIES_OF_EACH_FIELD * (len(self.compared) - 1) * field_bytes
        self._norms = Norms(settings, geometry)

    @staticmethod
    def keys_without_effect(settings: Settings) -> set[str]:
        return keys_without_effect(settings)

    @staticmethod
    def skip_reason(settings: Settings) -> str | None:
        return skip_reason(settings)

    @cached_property
    def setup(self) -> OceanSetup:
        """The case's fields."""
        return self._setup()

    def build(self, threads: int) -> Model:
        from modesplit.ocean.model import OceanModel

        return OceanModel(self.settings, self.geometry, self.setup, threads)

    def limits(self, dt: float) -> dict[str, str]:
        geometry, physics = self.geometry, self.settings.physics
        start = starting_fields(self.settings, geometry, self.setup)
        waves = SurfaceWaves(self.settings, geometry, start["eta"])
        buoyancy = physics.gravity * physics.thermal_expansion * start["temperature"]
        speed = internal_wave_speed(geometry, buoyancy)
        rates = explicit_rates(self.settings, geometry, waves, speed)
        substeps = waves.substeps(dt)
        return {
            "surface waves": f"{math.sqrt(physics.gravity * geometry.depth.max()):.4g} m/s; "
            f"frequency x step up to {waves.frequency * dt / substeps:.3g} in {substeps} substeps",
            "internal waves": f"{speed:.3g} m/s",
            "rotation": f"f x dt up to {waves.rotation * dt:.3g}",
            "waves in the long step": f"frequency x dt up to {rates.waves * dt:.3g}",
            "explicit mixing": f"decay rate x dt up to {rates.mixing * dt:.3g}",
        }

    def has_exact_solution(self) -> bool:
        return self._solution(0.0) is not None

    def exact(self, time: float) -> Fields | None:
        if (solution := self._solution(time)) is None:
            return None
        geometry, fields = self.geometry, {}
        for name, rest in resting_values(self.settings).items():
            values = geometry.own_points(name, evaluate(geometry, name, solution.get(name, rest)))
            fields[name] = values[0] if name == "eta" else np.array(values)
        return fields

    def parts(self, fields: Fields, start: Fields, centred: bool = False) -> dict[str, Part]:
        return self._norms.parts(fields, start, centred)

    def grid_noise(self, fields: Fields) -> float:
        return self._norms.grid_noise(fields)


def _vertical_dimension(name: str) -> tuple[str, ...]:
    return {"eta": (), "w": ("z_f",)}.get(name, ("z",))
