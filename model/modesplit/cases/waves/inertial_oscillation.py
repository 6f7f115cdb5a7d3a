"""A horizontally uniform flow turns at the inertial frequency."""

import cmath
import math
from collections.abc import Iterator
from typing import ClassVar, cast

import numpy as np
import pydantic

from modesplit.cases.allowed_processes import HORIZONTAL_VISCOSITY, TRACER_MIXING, WAVES
from modesplit.cases.base import OceanCase, is_periodic
from modesplit.models.ocean.initial.setup import Field
from modesplit.settings import Section, Settings
from modesplit.settings.units import Speed


class OscillationParameters(Section):
    """The flow."""

    speed: Speed = pydantic.Field(
        default=0.1, description="Eastward speed at the surface at the start."
    )


class InertialOscillation(OceanCase):
    """u + iv = U cos(mz) exp(-ift - νm²t), m = π/H.

    The flow has no depth mean, so the long step alone turns it, as it would y' = -ify.
    """

    name = "inertial_oscillation"
    solved_under_lid = True
    summary = "A uniform sheared flow turns on an f-plane: the time scheme's errors alone."
    Parameters = OscillationParameters
    # The formula holds the vertical viscosity, but only with no stress on the bottom.
    allowed_processes = (
        WAVES | HORIZONTAL_VISCOSITY | TRACER_MIXING | {"advection", "vertical viscosity"}
    )
    defaults: ClassVar = {
        "grid": {"nx": 4, "ny": 4, "nz": 4},
        "physics": {"f0": 1e-4},
        "time": {"dt": 1800, "end": 5 * 86400},
    }

    def check(self, settings: Settings) -> Iterator[str]:
        if settings.grid.nz < 2:
            yield "grid.nz: a flow with no depth mean needs at least 2 layers"

    def is_solved(self, settings: Settings) -> bool:
        return is_periodic(settings)

    def solution(self, settings: Settings, time: float) -> dict[str, Field]:
        physics = settings.physics
        wavenumber = math.pi / settings.domain.depth
        rate = -1j * physics.f0 - physics.vertical_viscosity * wavenumber**2
        velocity = cast(OscillationParameters, settings.parameters).speed * cmath.exp(rate * time)
        return {
            "eta": lambda at: 0.0,
            "u": lambda at: velocity.real * np.cos(wavenumber * at.z),
            "v": lambda at: velocity.imag * np.cos(wavenumber * at.z),
            "temperature": lambda at: physics.reference_temperature,
        }
