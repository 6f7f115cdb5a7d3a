"""The sections that describe the fluid and its start. Their defaults are the blank case's.

The keys of viscosity, diffusion and drag are declared by the ocean's processes.
"""

import re
from typing import Literal

from pydantic import Field, StrictBool, field_validator

from modesplit.settings.files import Files
from modesplit.settings.section import ExtendedSection, Section
from modesplit.settings.units import (
    Acceleration,
    Density,
    Expansivity,
    Frequency,
    FrequencyGradient,
    HeatCapacity,
    Number,
    Speed,
    Temperature,
)

AdvectionScheme = Literal[
    "centered2", "centered4", "upwind1", "upwind3", "quick", "forward3", "superbee", "weno5"
]


class Physics(ExtendedSection):
    """The constants and processes of the equations."""

    f0: Frequency = Field(default=0.0, description="Coriolis parameter at the southern edge.")
    beta: FrequencyGradient = Field(
        default=0.0, description="f = f0 + beta y. Needs walls in y, unless quasi-geostrophic."
    )
    rotation_rate: Frequency = Field(
        default=7.292115e-5, description="On a sphere, f = 2 x this x sin(latitude)."
    )
    gravity: Acceleration = Field(default=9.81, gt=0, description="Acceleration of gravity.")
    rho0: Density = Field(default=1000.0, gt=0, description="Reference density.")
    equation_of_state: Literal["linear", "teos10"] = Field(
        default="linear", description="Linear in temperature and salinity, or TEOS-10."
    )
    thermal_expansion: Expansivity = Field(
        default=2e-4, description="Relative loss of density per kelvin."
    )
    reference_temperature: Temperature = Field(
        default=10.0, description="Temperature at which the density is rho0."
    )
    salinity: Literal["auto"] | StrictBool = Field(
        default="auto",
        description="Carry salinity; auto does if an input file has it or the density is TEOS-10.",
    )
    haline_contraction: Number = Field(
        default=7.6e-4, description="Relative gain of density per g/kg of salinity."
    )
    reference_salinity: Number = Field(
        default=35.0, ge=0, description="Salinity in g/kg at which the density is rho0."
    )
    passive_tracers: tuple[str, ...] = Field(
        default=(), description="Names of more tracers, which start from the initial file or at 0."
    )
    heat_capacity: HeatCapacity = Field(
        default=3991.86795711963, gt=0, description="Specific heat capacity, for the heat content."
    )
    linear: StrictBool = Field(
        default=False, description="Linearise about the resting stratification."
    )
    hydrostatic: StrictBool = Field(
        default=True, description="Leave out the vertical acceleration; false needs a rigid lid."
    )
    pressure_gradient: Literal["trapezoidal", "cubic"] = Field(
        default="trapezoidal", description="Integration rule of the density Jacobian over slopes."
    )
    slip: Literal["free", "no_slip"] = Field(default="free", description="Flow along walls.")
    velocity_x: Speed = Field(default=0.0, description="Eastward velocity of the transport case.")
    velocity_y: Speed = Field(default=0.0, description="Northward velocity of the transport case.")

    @field_validator("salinity", mode="before")
    @classmethod
    def _read_salinity(cls, value: object) -> object:
        if value != "auto" and not isinstance(value, bool):
            raise ValueError(f"expected auto, true or false, got {value!r}")
        return value

    @field_validator("passive_tracers")
    @classmethod
    def _require_variable_names(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        for name in names:
            if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,63}", name):
                raise ValueError(f"{name!r} must be letters, digits and '_', led by a letter")
            if names.count(name) > 1:
                raise ValueError(f"{name!r} is named twice")
        return names


class Advection(Section):
    """The advection schemes."""

    tracer: AdvectionScheme = Field(default="centered2", description="Scheme for tracers.")
    momentum: AdvectionScheme = Field(default="centered2", description="Scheme for velocity.")
    tracer_vertical: AdvectionScheme | None = Field(
        default=None,
        description="Scheme for tracers in the vertical; null takes the horizontal one.",
    )
    momentum_vertical: AdvectionScheme | None = Field(
        default=None,
        description="Scheme for velocity in the vertical; null takes the horizontal one.",
    )
    upwinding: Literal["every_stage", "last_stage"] = Field(
        default="every_stage",
        description="The stages of a step in which a scheme is upwind. "
        "In the others, only its centred partner is used.",
    )

    def schemes_of(self, field: Literal["tracer", "momentum"]) -> tuple[str, str]:
        """The horizontal and the vertical scheme of the tracers or of the velocity."""
        horizontal = getattr(self, field)
        return horizontal, getattr(self, f"{field}_vertical") or horizontal


class Initial(Section):
    """The starting state."""

    file: Files = Field(
        default=None,
        description="Data file whose eta, u, v or tracers replace the case's. "
        "Relative to the experiment file. It may be a list of files or a pattern.",
    )
    levels: Literal["layers", "depths"] = Field(
        default="layers",
        description="Whether values on the grid's own points are the layers' own, or lie at the "
        "heights z and are interpolated to partial cells and sigma layers.",
    )
