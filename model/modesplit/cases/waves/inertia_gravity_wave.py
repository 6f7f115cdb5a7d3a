"""A plane surface wave crosses a homogeneous ocean on an f-plane."""

from collections.abc import Iterator
from typing import ClassVar, cast

import pydantic

from modesplit.cases.allowed_processes import TRACER_MIXING, WAVES
from modesplit.cases.base import OceanCase, is_periodic
from modesplit.cases.waves.shallow_water import check_resolved, plane_wave
from modesplit.cases.waves.vertical_modes import Column
from modesplit.models.ocean.initial.setup import Field
from modesplit.settings import Section, Settings
from modesplit.settings.units import Integer, Length


class SurfaceWaveParameters(Section):
    """The wave."""

    amplitude: Length = pydantic.Field(default=1.0, description="Height of the crests.")
    waves_x: Integer = pydantic.Field(
        default=2, description="Wavelengths along x; negative runs west."
    )
    waves_y: Integer = pydantic.Field(
        default=2, description="Wavelengths along y; negative runs south."
    )


class InertiaGravityWave(OceanCase):
    """The flow is the same at all depths, so only the free surface's scheme is at work."""

    name = "inertia_gravity_wave"
    needs_free_surface = True
    summary = "A plane surface wave crosses a homogeneous, periodic f-plane."
    Parameters = SurfaceWaveParameters
    # With no shear and one temperature, these kinds of mixing have nothing to act on.
    allowed_processes = WAVES | TRACER_MIXING | {"vertical viscosity"}
    defaults: ClassVar = {
        "grid": {"nx": 50, "ny": 50, "nz": 1},
        "domain": {"lx": 10_000e3, "ly": 10_000e3, "depth": 1000},
        "physics": {"f0": 1e-4, "linear": True},
        "time": {"dt": 600, "end": 10 * 3600},
    }

    def check(self, settings: Settings) -> Iterator[str]:
        parameters = cast(SurfaceWaveParameters, settings.parameters)
        yield from check_resolved(settings, "parameters.waves_x", "grid.nx")
        yield from check_resolved(settings, "parameters.waves_y", "grid.ny")
        if parameters.waves_x == parameters.waves_y == 0:
            yield "parameters.waves_x: it and parameters.waves_y cannot both be 0"
        if abs(parameters.amplitude) >= settings.domain.depth:
            yield "parameters.amplitude: the troughs reach the bottom (domain.depth)"

    def is_solved(self, settings: Settings) -> bool:
        return is_periodic(settings)

    def solution(self, settings: Settings, time: float) -> dict[str, Field]:
        parameters = cast(SurfaceWaveParameters, settings.parameters)
        temperature = settings.physics.reference_temperature
        column = Column(settings, temperature, temperature)
        mode = column.surface_mode(parameters.amplitude)
        wave = plane_wave(settings, mode.speed, (parameters.waves_x, parameters.waves_y), time)
        return column.superpose((mode, wave))
