"""A row of vortices in a vertical plane drifts east and decays."""

import math
from collections.abc import Iterator
from typing import ClassVar, cast

import numpy as np
import pydantic

from modesplit.cases.allowed_processes import TRACER_MIXING
from modesplit.cases.base import OceanCase, is_periodic
from modesplit.cases.waves.shallow_water import check_resolved
from modesplit.models.ocean.initial.setup import Field
from modesplit.settings import Section, Settings
from modesplit.settings.units import Integer, Speed


class VortexParameters(Section):
    """The vortices."""

    speed: Speed = pydantic.Field(default=0.01, description="Their peak speed along the lid.")
    drift: Speed = pydantic.Field(default=0.005, description="The flow that carries them east.")
    waves_x: Integer = pydantic.Field(default=1, gt=0, description="Pairs from west to east.")


class TaylorGreen(OceanCase):
    """u = U₀ + U sin k(x − U₀t) cos(mz) exp(−(νk² + νz m²)t), with m = π/H.

    The vortices' advection of themselves is a gradient, which the pressure must cancel.
    """

    name = "taylor_green"
    summary = "Vortices in a vertical plane drift and decay: an exact nonlinear solution."
    Parameters = VortexParameters
    allowed_processes = TRACER_MIXING | {
        "internal waves",
        "advection",
        "Laplacian viscosity",
        "biharmonic viscosity",
        "vertical viscosity",
    }
    solved_under_lid = True
    defaults: ClassVar = {
        "grid": {"nx": 48, "ny": 1, "nz": 32},
        "domain": {"lx": 3, "ly": 1, "depth": 1},
        "physics": {"hydrostatic": False, "horizontal_viscosity": 1e-4, "vertical_viscosity": 1e-4},
        "time": {"dt": 0.5, "end": 600, "stepper": "ab2", "stiff": "crank_nicolson"},
        "free_surface": {"method": "rigid_lid"},
    }

    def check(self, settings: Settings) -> Iterator[str]:
        yield from check_resolved(settings, "parameters.waves_x", "grid.nx")
        if settings.grid.nz < 2:
            yield "grid.nz: a vortex in a vertical plane needs at least 2 layers"

    def is_solved(self, settings: Settings) -> bool:
        return is_periodic(settings)

    def solution(self, settings: Settings, time: float) -> dict[str, Field]:
        physics, parameters = settings.physics, cast(VortexParameters, settings.parameters)
        k, m = (
            2 * math.pi * parameters.waves_x / settings.domain.lx,
            math.pi / settings.domain.depth,
        )
        decay = physics.horizontal_viscosity * k**2 + physics.vertical_viscosity * m**2
        speed = parameters.speed * math.exp(-(decay + physics.biharmonic_viscosity * k**4) * time)
        travelled = 0.0 if physics.linear else parameters.drift * time
        return {
            "u": lambda at: (
                parameters.drift + speed * np.sin(k * (at.x - travelled)) * np.cos(m * at.z)
            )
        }
