"""The sections of an experiment file. Their defaults are those of the blank case."""

from pathlib import Path
from typing import Annotated, Literal, get_args

from pydantic import BaseModel, ConfigDict, Field, StrictBool, field_validator

from modesplit.settings.units import (
    Acceleration,
    Density,
    Diffusivity,
    Duration,
    Expansivity,
    Frequency,
    FrequencyGradient,
    HeatCapacity,
    Integer,
    Length,
    Number,
    Temperature,
    read_integer,
)

Boundary = Literal["periodic", "wall"]
AdvectionScheme = Literal["centered2"]
OutputVariable = Literal["eta", "temperature", "u", "v", "w", "thickness"]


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
        default=0.0, ge=0, description="Laplacian diffusivity of temperature."
    )
    vertical_diffusivity: Diffusivity = Field(
        default=0.0, ge=0, description="Implicit vertical diffusivity of temperature."
    )
    bottom_drag: Number = Field(default=0.0, description="Quadratic drag coefficient. Must be 0.")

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

    tracer: AdvectionScheme = Field(default="centered2", description="Scheme for temperature.")
    momentum: AdvectionScheme = Field(default="centered2", description="Scheme for velocity.")


class Initial(Section):
    """The starting state."""

    file: Path | None = Field(
        default=None,
        description="NetCDF file whose eta, temperature, u or v replace the case's. "
        "Relative to the experiment file.",
    )


class Time(Section):
    """The long step."""

    dt: Duration = Field(default=600.0, gt=0, description="Longest time step.")
    end: Duration = Field(default=86400.0, gt=0, description="Length of the run.")
    stepper: Literal["leapfrog"] = Field(default="leapfrog", description="Time stepper.")
    filter: Literal["none", "ra", "raw"] = Field(
        default="raw", description="Time filter: none, Robert-Asselin or Robert-Asselin-Williams."
    )
    gamma: Number = Field(
        default=0.1, ge=0, lt=1, description="Strength of the RA and RAW filters."
    )
    alpha: Number = Field(
        default=0.53, ge=0, le=1, description="Share of RAW's correction given to the middle level."
    )


class FreeSurface(Section):
    """The stepping of the surface and the depth-mean flow."""

    method: Literal["split_explicit", "explicit"] = Field(
        default="split_explicit",
        description="Sub-cycle the surface, or step it with everything else.",
    )
    substeps: Literal["auto"] | int = Field(
        default="auto",
        description="Substeps that span one dt; auto follows the surface waves' speed.",
    )
    substepper: Literal["forward_backward"] = Field(
        default="forward_backward", description="Stepper of the sub-cycle."
    )
    averaging: Literal["power_law", "cosine", "boxcar", "none"] = Field(
        default="power_law", description="Weights that average the sub-cycle."
    )
    power_law_r: Number = Field(
        default=0.284,
        ge=0,
        le=0.2846,
        description="Shape of the power law; smaller values damp more.",
    )
    boxcar_width: Number = Field(
        default=1.0, gt=0, le=2, description="Width of the boxcar, in spans of the sub-cycle."
    )

    @field_validator("substeps", mode="before")
    @classmethod
    def _read_substeps(cls, value: object) -> object:
        if value == "auto":
            return value
        try:
            count = read_integer(value)
        except ValueError:
            count = 0
        if count < 1:
            raise ValueError(f"expected 'auto' or a positive whole number, got {value!r}")
        return count


class Output(Section):
    """What is written, and where."""

    interval: Annotated[Duration, Field(gt=0)] | None = Field(
        default=None, description="Time between records; null keeps only the start and the end."
    )
    variables: tuple[OutputVariable, ...] | None = Field(
        default=None, description="Fields to write; null writes all."
    )
    precision: Literal["float64", "float32"] = Field(
        default="float64", description="Precision of the written fields."
    )
    directory: Path = Field(
        default=Path("results"), description="Folder that holds each ensemble's own."
    )

    @field_validator("variables")
    @classmethod
    def _order_variables(cls, names: tuple[str, ...] | None) -> tuple[str, ...] | None:
        """Order and repeats mean nothing, so they must not tell two runs apart."""
        return names and tuple(name for name in get_args(OutputVariable) if name in names)
