"""A wave that source terms make an exact solution of the nonlinear equations."""

import math
from collections.abc import Iterator
from typing import ClassVar, cast

import numpy as np
import pydantic

from modesplit.cases.allowed_processes import WAVES
from modesplit.cases.base import OceanCase, is_periodic
from modesplit.cases.waves.inertia_gravity_wave import InertiaGravityWave, SurfaceWaveParameters
from modesplit.models.ocean.initial.setup import Field, Points
from modesplit.settings import Settings
from modesplit.settings.units import Speed


class ManufacturedParameters(SurfaceWaveParameters):
    """The wave."""

    speed: Speed = pydantic.Field(default=1.0, description="Peak of the eastward flow.")


class Manufactured(OceanCase):
    """η = A sin φ, u = U cos φ and v = 0, with φ = kx + ly − ωt and ω² = gH(k² + l²).

    The sources are what these fields leave over in the equations of a homogeneous ocean:

        fresh water = η_t + ((H + η) u)_x,    force = (u_t + u u_x + g η_x,  f u + g η_y).
    """

    name = "manufactured"
    needs_free_surface = True
    summary = "A forced wave that solves the nonlinear equations exactly."
    Parameters = ManufacturedParameters
    allowed_processes = WAVES | {"advection", "convection"}
    steady_forcing = False
    defaults: ClassVar = {
        **InertiaGravityWave.defaults,
        "physics": {"f0": 1e-4},
        "time": {"dt": 300, "end": 10 * 3600},
    }

    def check(self, settings: Settings) -> Iterator[str]:
        return InertiaGravityWave().check(settings)

    def is_solved(self, settings: Settings) -> bool:
        physics = settings.physics
        # The source of volume brings no salt, so it would change the density of salty water.
        salty = physics.salinity is True and physics.haline_contraction * physics.reference_salinity
        return not (physics.linear or salty) and is_periodic(settings)

    def solution(self, settings: Settings, time: float) -> dict[str, Field]:
        wave = _Wave(settings, time)
        return {
            "eta": lambda at: wave.height * wave.turn(at).imag,
            "u": lambda at: wave.speed * wave.turn(at).real,
            "v": lambda at: 0.0,
            "temperature": lambda at: settings.physics.reference_temperature,
        }

    def forcing(self, settings: Settings, time: float) -> dict[str, Field]:
        wave, depth = _Wave(settings, time), settings.domain.depth
        height, speed, kx, frequency = wave.height, wave.speed, wave.kx, wave.frequency
        gravity, f = settings.physics.gravity, settings.physics.f0

        def fresh_water(at: Points) -> np.ndarray:
            turn = wave.turn(at)
            linear = -frequency * height * turn.real - kx * depth * speed * turn.imag
            return linear + kx * height * speed * (turn * turn).real

        def force_x(at: Points) -> np.ndarray:
            turn = wave.turn(at)
            acceleration = speed * turn.imag * (frequency - kx * speed * turn.real)
            return acceleration + gravity * kx * height * turn.real

        return {
            "freshwater_flux": fresh_water,
            "force_x": force_x,
            "force_y": lambda at: (f * speed + gravity * wave.ky * height) * wave.turn(at).real,
        }


class _Wave:
    """The wave's constants, and its phase at one time."""

    def __init__(self, settings: Settings, time: float) -> None:
        parameters, domain = cast(ManufacturedParameters, settings.parameters), settings.domain
        self.height, self.speed, self._time = parameters.amplitude, parameters.speed, time
        self.kx = 2 * math.pi * parameters.waves_x / domain.lx
        self.ky = 2 * math.pi * parameters.waves_y / domain.ly
        wave_speed = math.sqrt(settings.physics.gravity * domain.depth)
        self.frequency = wave_speed * math.hypot(self.kx, self.ky)

    def turn(self, at: Points) -> np.ndarray:
        """exp(iφ), as a product, so that each step takes exponentials of one row and one column."""
        along_y = np.exp(1j * (self.ky * at.y - self.frequency * self._time))
        return np.exp(1j * self.kx * at.x) * along_y
