"""Rayleigh-Bénard convection between free-slip plates of fixed temperature."""

import math
from collections.abc import Iterator
from typing import ClassVar, cast

import numpy as np
import pydantic

from modesplit.cases.base import OceanCase, is_periodic
from modesplit.cases.waves.shallow_water import check_resolved
from modesplit.models.ocean.initial.setup import Field, Points
from modesplit.settings import Section, Settings
from modesplit.settings.units import Integer, Number

_MIXING = (
    "horizontal_viscosity",
    "vertical_viscosity",
    "horizontal_diffusivity",
    "vertical_diffusivity",
)


class ConvectionParameters(Section):
    """The heating and the first rolls."""

    rayleigh: Number = pydantic.Field(
        default=1000.0,
        gt=0,
        description="Sets the plates' contrast, with the vertical viscosity and diffusivity.",
    )
    amplitude: Number = pydantic.Field(
        default=1e-3, description="Peak of the rolls' temperature, as a share of that contrast."
    )
    waves_x: Integer = pydantic.Field(default=1, gt=0, description="Pairs from west to east.")


class Convection(OceanCase):
    """Rolls cos(kx) sin(mz), with m = π/H, grow at the larger root σ of

        (σ + νk² + νz m²)(σ + κk² + κz m²) = g α (ΔT/H) k² / (k² + m²).

    The hydrostatic equations lack the last k². With one ν and one κ, the rolls that are 2√2 H
    long grow first, at Ra = g α ΔT H³ / νκ = 27π⁴/4 (Rayleigh 1916).
    """

    name = "convection"
    summary = "Rolls grow between a warm bottom and a cold lid, above a Rayleigh number of 657.5."
    Parameters = ConvectionParameters
    allowed_processes = frozenset(
        {
            "internal waves",
            "Laplacian viscosity",
            "vertical viscosity",
            "horizontal diffusion",
            "vertical diffusion",
        }
    )
    solved_under_lid = True
    defaults: ClassVar = {
        "grid": {"nx": 48, "ny": 1, "nz": 16},
        "domain": {"lx": 2 * math.sqrt(2), "ly": 1, "depth": 1},
        "physics": {"hydrostatic": False, **dict.fromkeys(_MIXING, 1e-3)},
        "time": {"dt": 0.25, "end": 3000, "stepper": "ab2", "stiff": "crank_nicolson"},
        "free_surface": {"method": "rigid_lid"},
    }

    def check(self, settings: Settings) -> Iterator[str]:
        yield from check_resolved(settings, "parameters.waves_x", "grid.nx")
        for name in ("vertical_viscosity", "vertical_diffusivity", "thermal_expansion"):
            if not getattr(settings.physics, name):
                yield f"physics.{name}: a Rayleigh number needs it to differ from 0"
        if settings.grid.nz < 2:
            yield "grid.nz: rolls need at least 2 layers"
        if settings.domain.bathymetry:
            yield "domain.bathymetry: the plates of this case are flat"

    def background(self, settings: Settings) -> dict[str, Field]:
        return {"temperature": lambda at: _conducting(settings, at.z)}

    def restoring(self, settings: Settings) -> dict[str, Field]:
        """A plate conducts across half of the cell beside it, at the rate 2κ/Δz²."""
        depth, diffusivity = settings.domain.depth, settings.physics.vertical_diffusivity

        def plate(at: Points) -> np.ndarray:
            return np.where(at.z == at.z.max(), 0.0, -depth)

        def rate(at: Points) -> np.ndarray:
            outermost = (at.z == at.z.max()) | (at.z == at.z.min())
            return outermost * diffusivity / (2 * (at.z - plate(at)) ** 2)

        return {
            "restoring_rate": rate,
            "target_temperature": lambda at: _conducting(settings, plate(at)),
        }

    def is_solved(self, settings: Settings) -> bool:
        return is_periodic(settings)

    def solution(self, settings: Settings, time: float) -> dict[str, Field]:
        physics, parameters = settings.physics, _parameters(settings)
        depth, contrast = settings.domain.depth, _contrast(settings)
        k, m = 2 * math.pi * parameters.waves_x / settings.domain.lx, math.pi / depth
        friction = physics.horizontal_viscosity * k**2 + physics.vertical_viscosity * m**2
        conduction = physics.horizontal_diffusivity * k**2 + physics.vertical_diffusivity * m**2
        drive = physics.gravity * physics.thermal_expansion * contrast / depth * k**2
        drive /= m**2 + k**2 * (not physics.hydrostatic)
        growth = math.sqrt((friction - conduction) ** 2 / 4 + drive) - (friction + conduction) / 2
        share = parameters.amplitude * np.exp(growth * time)
        rise = share * (growth + conduction) * depth
        return {
            "u": lambda at: -rise * m / k * np.sin(k * at.x) * np.cos(m * at.z),
            "temperature": lambda at: (
                _conducting(settings, at.z) + share * contrast * np.cos(k * at.x) * np.sin(m * at.z)
            ),
        }


def _parameters(settings: Settings) -> ConvectionParameters:
    return cast(ConvectionParameters, settings.parameters)


def _contrast(settings: Settings) -> float:
    """How much warmer the bottom is than the lid."""
    physics = settings.physics
    mixing = physics.vertical_viscosity * physics.vertical_diffusivity
    lift = physics.gravity * physics.thermal_expansion * settings.domain.depth**3
    return _parameters(settings).rayleigh * mixing / lift


def _conducting(settings: Settings, z: np.ndarray) -> np.ndarray:
    below_middle = -z / settings.domain.depth - 0.5
    return settings.physics.reference_temperature + _contrast(settings) * below_middle
