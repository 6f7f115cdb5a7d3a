"""A stratified ocean rests around a tall seamount. Any flow is the pressure gradient's error."""

from collections.abc import Iterator
from typing import ClassVar, cast

import numpy as np
import pydantic

from modesplit.cases.allowed_processes import FRICTION, WAVES
from modesplit.cases.base import OceanCase
from modesplit.models.ocean.initial.setup import Field, Points
from modesplit.settings import Section, Settings
from modesplit.settings.units import Density, Length


class SeamountParameters(Section):
    """The seamount and the stratification."""

    height: Length = pydantic.Field(default=4500.0, ge=0, description="Height of the seamount.")
    width: Length = pydantic.Field(
        default=40e3, gt=0, description="Radius at which the seamount has fallen by 1/e."
    )
    density_contrast: Density = pydantic.Field(
        default=3.0, ge=0, description="How much lighter the surface water is than the abyss's."
    )
    scale_depth: Length = pydantic.Field(
        default=500.0, gt=0, description="Depth at which that contrast has fallen by 1/e."
    )


class Seamount(OceanCase):
    """ρ = ρ0 − Δρ exp(z/d), set through the temperature."""

    name = "seamount"
    solved_under_lid = True
    summary = "A stratified ocean rests around a seamount: the pressure gradient's error."
    Parameters = SeamountParameters
    # The water is at rest and stably stratified, but diffusion would change its curved profile.
    allowed_processes = WAVES | FRICTION | {"advection", "convection"}
    defaults: ClassVar = {
        "grid": {"nx": 50, "ny": 50, "nz": 32},
        "domain": {"lx": 320e3, "ly": 320e3, "depth": 5000},
        "physics": {
            "f0": -1e-4,
            "rho0": 1028,
            "thermal_expansion": 0.2 / 1028,
            "pressure_gradient": "cubic",
            "horizontal_viscosity": 1000,
            "bottom_drag": 1e-3,
        },
        "time": {"dt": 240, "end": 6 * 86400},
    }

    def check(self, settings: Settings) -> Iterator[str]:
        if settings.physics.thermal_expansion == 0:
            yield "physics.thermal_expansion: the stratification needs it to differ from 0"

    def depth(self, settings: Settings) -> Field:
        parameters, domain = cast(SeamountParameters, settings.parameters), settings.domain

        def depth(at: Points) -> np.ndarray:
            radius = np.hypot(at.x - domain.lx / 2, at.y - domain.ly / 2)
            mount = parameters.height * np.exp(-((radius / parameters.width) ** 2))
            return np.maximum(domain.depth - mount, 0.0)  # A taller one makes an island.

        return depth

    def background(self, settings: Settings) -> dict[str, Field]:
        parameters, physics = cast(SeamountParameters, settings.parameters), settings.physics
        abyss, scale = physics.reference_temperature, parameters.scale_depth
        warming = parameters.density_contrast / (physics.rho0 * physics.thermal_expansion)
        return {"temperature": lambda at: abyss + warming * np.exp(at.z / scale)}

    def is_solved(self, settings: Settings) -> bool:
        return True

    def solution(self, settings: Settings, time: float) -> dict[str, Field]:
        return self.background(settings)
