"""The transport case's own settings: its Gaussian and its four sides."""

from typing import Annotated, Literal

from pydantic import Field, StrictBool

from modesplit.settings import Section
from modesplit.settings.units import Length, Number

Condition = Literal["auto", "periodic", "zero_flux", "fixed_value"]


class TransportParameters(Section):
    """The start, the boundaries and the stiff term."""

    amplitude: Number = Field(default=1.0, description="Peak of the starting Gaussian.")
    width: Annotated[Length, Field(gt=0)] | None = Field(
        default=None, description="Radius at 1/e of the peak; null is a tenth of the domain."
    )
    centre_x: Length | None = Field(default=None, description="Its x; null is the middle.")
    centre_y: Length | None = Field(default=None, description="Its y; null is the middle.")
    west: Condition = Field(default="auto", description="Western side; auto follows the domain.")
    east: Condition = Field(default="auto", description="Eastern side.")
    south: Condition = Field(default="auto", description="Southern side.")
    north: Condition = Field(default="auto", description="Northern side.")
    west_value: Number = Field(default=0.0, description="Value on a fixed western side.")
    east_value: Number = Field(default=0.0, description="Value on a fixed eastern side.")
    south_value: Number = Field(default=0.0, description="Value on a fixed southern side.")
    north_value: Number = Field(default=0.0, description="Value on a fixed northern side.")
    fixed_value_order: Literal["second", "first"] = Field(
        default="second", description="Ghost cell of a fixed side: 2 value - inside, or the value."
    )
    stiff_advection: StrictBool = Field(
        default=False, description="Apply time.stiff to advection as well as to diffusion."
    )
