"""The sections that describe the problem. Their defaults are those of the blank case."""

from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, StrictBool, field_validator

from modesplit.settings.units import (
    Acceleration,
    Density,
    Diffusivity,
    Expansivity,
    Frequency,
    FrequencyGradient,
    HeatCapacity,
    Integer,
    Length,
    Number,
    Speed,
    Temperature,
)

Boundary = Literal["periodic", "wall"]
TracerScheme = Literal["centered2", "upwind1"]
MomentumScheme = Literal["centered2"]


class Section(BaseModel):
    """A group of settings: immutable, with unknown keys refused."""

    model_config = ConfigDict(frozen=True, extra="forbid", validate_default=True)


class Grid(Section):
    """The number of cells and the places of the variables."""

    nx: Integer = Field(default=32, gt=0, description="Cells from west to east.")
    ny: Integer = Field(default=32, gt=0, description="Cells from south to north.")
    nz: Integer = Field(default=8, gt=0, description="Layers, of equal thickness at rest.")
    staggering: Literal["A", "C"] = Field(
        default="C", description="Arakawa grid: velocities at cell centres (A) or on faces (C)."
    )
    vertical: Literal["zstar"] = Field(default="zstar", description="Vertical coordinate.")


class Domain(Section):
    """The basin."""

    lx: Length = Field(default=500e3, gt=0, description="Extent from west to east.")
    ly: Length = Field(default=500e3, gt=0, description="Extent from south to north.")
    depth: Length = Field(default=1000.0, gt=0, description="Depth at rest.")
    x_boundary: Boundary = Field(default="periodic", description="Western and eastern edges.")
    y_boundary: Boundary = Field(default="periodic", description="Southern and northern edges.")


class Physics(Section):
    """The constants and processes of the equations."""

    f0: Frequency = Field(default=0.0, description="Coriolis parameter at the southern edge.")
    beta: FrequencyGradient = Field(default=0.0, description="f = f0 + beta y. Needs walls in y.")
    gravity: Acceleration = Field(default=9.81, gt=0, description="Acceleration of gravity.")
    rho0: Density = Field(default=1000.0, gt=0, description="Reference density.")
    thermal_expansion: Expansivity = Field(
        default=2e-4, description="Relative loss of density per kelvin."
    )
    reference_temperature: Temperature = Field(
        default=10.0, description="Temperature at which the density is rho0."
    )
    heat_capacity: HeatCapacity = Field(
        default=3991.86795711963, gt=0, description="Specific heat capacity, for the heat content."
    )
    linear: StrictBool = Field(
        default=False, description="Linearise about the resting stratification."
    )
    hydrostatic: StrictBool = Field(default=True, description="Hydrostatic pressure. Must be true.")
    horizontal_viscosity: Diffusivity = Field(default=0.0, ge=0, description="Laplacian viscosity.")
    vertical_viscosity: Diffusivity = Field(
        default=0.0, ge=0, description="Implicit vertical viscosity."
    )
    slip: Literal["free", "no_slip"] = Field(default="free", description="Flow along walls.")
    horizontal_diffusivity: Diffusivity = Field(
        default=0.0, ge=0, description="Laplacian diffusivity of tracers."
    )
    vertical_diffusivity: Diffusivity = Field(
        default=0.0, ge=0, description="Implicit vertical diffusivity of temperature."
    )
    bottom_drag: Number = Field(default=0.0, description="Quadratic drag coefficient. Must be 0.")
    velocity_x: Speed = Field(default=0.0, description="Eastward velocity of the transport case.")
    velocity_y: Speed = Field(default=0.0, description="Northward velocity of the transport case.")

    @field_validator("hydrostatic")
    @classmethod
    def _require_hydrostatic(cls, hydrostatic: bool) -> bool:
        if not hydrostatic:
            raise ValueError("only true is supported")
        return hydrostatic

    @field_validator("bottom_drag")
    @classmethod
    def _require_no_drag(cls, drag: float) -> float:
        if drag != 0:
            raise ValueError("only 0 is supported")
        return drag


class Advection(Section):
    """The advection schemes."""

    tracer: TracerScheme = Field(default="centered2", description="Scheme for tracers.")
    momentum: MomentumScheme = Field(default="centered2", description="Scheme for velocity.")


class Initial(Section):
    """The starting state."""

    file: Path | None = Field(
        default=None,
        description="NetCDF file whose eta, temperature, u, v or tracer replace the case's. "
        "Relative to the experiment file.",
    )
