"""The settings that all quasi-geostrophic cases share, and the terms that they leave on."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, NamedTuple, cast

from pydantic import Field, StrictBool, field_validator

from modesplit.settings import Section, Settings
from modesplit.settings.units import Frequency, Integer, Units


class _Profile(Units):
    """Marks a setting as a positive value, or a list of them."""

    def read(self, value: object) -> Any:
        single = isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable)
        values = tuple(map(super().read, [value] if single else cast(Iterable[object], value)))
        if not values or min(values) <= 0:
            raise ValueError(f"must be above 0 at every depth, got {value!r}")
        return values[0] if len(set(values)) == 1 else values


class QgParameters(Section):
    """The background, the dissipation and the switches."""

    buoyancy_frequency: Annotated[float | tuple[float, ...], _Profile("s-1")] = Field(
        default=5e-3,
        description="N, or a list of N at even spacing from the surface to the bottom.",
    )
    shear: Frequency = Field(
        default=0.0, description="dU/dz of an eastward current that is zero at mid-depth."
    )
    hyperdiffusivity: Literal["auto"] | float = Field(
        default=0.0,
        description="In m^(2 x order)/s; auto damps the shortest wave in an inertial period.",
    )
    hyperdiffusion_order: Integer = Field(
        default=4, ge=1, le=12, description="Power of the horizontal Laplacian."
    )
    inviscid: StrictBool = Field(
        default=False, description="Turn off hyperdiffusion and vertical diffusion."
    )
    fixed_flow: StrictBool = Field(default=False, description="Hold the eddies as they start.")
    waves: StrictBool = Field(default=True, description="Carry near-inertial waves.")
    dispersion: StrictBool = Field(default=True, description="Let the waves disperse.")
    feedback: StrictBool = Field(
        default=True, description="Count the waves' part of the potential vorticity."
    )

    @field_validator("hyperdiffusivity", mode="before")
    @classmethod
    def _read_hyperdiffusivity(cls, value: object) -> object:
        if value == "auto":
            return value
        try:
            number = Units(None).read(value)
        except ValueError:
            number = -1
        if number < 0:
            raise ValueError(f"expected 'auto' or a bare number of at least 0, got {value!r}")
        return number


class Terms(NamedTuple):
    """Which parts of the equations are on, once the switches have overruled each other."""

    eddies_evolve: bool
    nonlinear: bool
    waves: bool
    dispersion: bool
    feedback: bool
    dissipation: bool

    @property
    def stepped(self) -> tuple[str, ...]:
        """The fields of a state."""
        return ("q", "wave_real", "wave_imaginary") if self.waves else ("q",)


def parameters_of(settings: Settings) -> QgParameters:
    """The settings' own section."""
    return cast(QgParameters, settings.parameters)


def terms_of(settings: Settings) -> Terms:
    """The terms of a run."""
    own, nonlinear = parameters_of(settings), not settings.physics.linear
    diffuses = bool(own.hyperdiffusivity or settings.physics.vertical_diffusivity)
    return Terms(
        eddies_evolve=not own.fixed_flow,
        nonlinear=nonlinear,
        waves=own.waves,
        dispersion=own.waves and own.dispersion,
        feedback=own.waves and own.feedback and nonlinear and not own.fixed_flow,
        dissipation=diffuses and not own.inviscid,
    )
