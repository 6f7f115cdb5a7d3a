"""A small internal wave travels east through a uniform stratification."""

import math
from collections.abc import Iterator
from typing import ClassVar, cast

import pydantic

from modesplit.cases.allowed_processes import WAVES
from modesplit.cases.base import OceanCase, is_periodic
from modesplit.cases.waves.shallow_water import check_resolved, plane_wave
from modesplit.cases.waves.vertical_modes import Column
from modesplit.models.ocean.initial.setup import Field
from modesplit.settings import Section, Settings
from modesplit.settings.units import Integer, Temperature, TemperatureDifference


class FirstMode(Section):
    """A uniform stratification, and the size of a disturbance in its first mode."""

    amplitude: TemperatureDifference = pydantic.Field(
        default=0.01, description="Peak of the temperature anomaly, at mid-depth."
    )
    surface_temperature: Temperature = pydantic.Field(
        default=20.1, description="At rest, at the surface."
    )
    bottom_temperature: Temperature = pydantic.Field(
        default=10.1, description="At rest, at the bottom."
    )


class InternalWaveParameters(FirstMode):
    """The wave and the stratification."""

    waves_x: Integer = pydantic.Field(default=1, gt=0, description="Wavelengths from west to east.")


class InternalWave(OceanCase):
    """A plane wave in the first internal mode, whose speed is close to NH/π."""

    name = "internal_wave"
    solved_under_lid = True
    summary = "A first-mode internal wave travels along a periodic section."
    Parameters: ClassVar[type[Section]] = InternalWaveParameters
    allowed_processes = WAVES
    defaults: ClassVar = {
        "grid": {"nx": 50, "ny": 1, "nz": 20},
        "domain": {"lx": 250e3, "ly": 5e3, "depth": 500},
        "physics": {"linear": True},
        "time": {"dt": 600, "end": 3 * 86400},
    }

    def check(self, settings: Settings) -> Iterator[str]:
        yield from check_stratified(settings)
        yield from check_resolved(settings, "parameters.waves_x", "grid.nx")
        squared, physics = column_of(settings).squared_frequency, settings.physics
        if not physics.hydrostatic and 0 < squared <= physics.f0**2:
            yield "physics.f0: a non-hydrostatic wave needs it below the buoyancy frequency"

    def background(self, settings: Settings) -> dict[str, Field]:
        return {"temperature": column_of(settings).temperature}

    def is_solved(self, settings: Settings) -> bool:
        return is_periodic(settings)

    def solution(self, settings: Settings, time: float) -> dict[str, Field]:
        parameters, column = _parameters(settings), column_of(settings)
        if settings.free_surface.is_rigid:
            wavenumber = 2 * math.pi * parameters.waves_x / settings.domain.lx
            mode = column.mode_under_lid(parameters.amplitude, wavenumber)
        else:
            mode = column.internal_mode(parameters.amplitude)
        wave = plane_wave(settings, mode.speed, (parameters.waves_x, 0), time)
        return column.superpose((mode, wave))


class ShortInternalWave(InternalWave):
    """As long as twice the depth, so that k = m and ω² = (N² + f²)/2, not N² + f²."""

    name = "short_internal_wave"
    summary = "An internal wave so short that its vertical acceleration slows it."
    defaults: ClassVar = {
        "grid": {"nx": 64, "ny": 1, "nz": 32},
        "domain": {"lx": 1000, "ly": 100, "depth": 500},
        "physics": {"linear": True, "hydrostatic": False, "f0": 1e-4},
        "time": {"dt": 10, "end": 3600, "stepper": "ab2"},
        "free_surface": {"method": "rigid_lid"},
    }


def _parameters(settings: Settings) -> InternalWaveParameters:
    return cast(InternalWaveParameters, settings.parameters)


def check_stratified(settings: Settings) -> Iterator[str]:
    """A line for each reason why the parameters of a `FirstMode` give no internal wave."""
    column = column_of(settings)
    yield from column.check()
    if column.surface_temperature == column.bottom_temperature:
        yield "parameters.surface_temperature: the wave needs it to differ from the bottom's"
    if settings.physics.thermal_expansion == 0:
        yield "physics.thermal_expansion: the wave needs it to differ from 0"


def column_of(settings: Settings) -> Column:
    """The resting column that the parameters of a `FirstMode` describe."""
    parameters = cast(FirstMode, settings.parameters)
    return Column(settings, parameters.bottom_temperature, parameters.surface_temperature)
