"""Steady turbulent flow down a channel with a rough bed (Warner et al. 2005)."""

from typing import ClassVar, cast

import pydantic

from modesplit.cases.base import OceanCase
from modesplit.models.ocean.initial.setup import Field
from modesplit.settings import Section, Settings
from modesplit.settings.units import Number, Speed


class OpenChannelParameters(Section):
    """What drives the flow, and how it starts."""

    slope: Number = pydantic.Field(
        default=4e-5, description="Fall of the surface per unit distance to the east."
    )
    speed: Speed = pydantic.Field(default=1.0, description="The uniform flow at the start.")


class OpenChannel(OceanCase):
    """A periodic stretch of the channel, in which a body force g × slope stands for the slope.

    The bed's stress balances it when u*² = gH × slope, and the flow is then (u*/κ) ln(z/z₀).
    """

    name = "open_channel"
    summary = "Turbulent flow over a rough bed: the logarithmic profile and its drag."
    Parameters = OpenChannelParameters
    defaults: ClassVar = {
        "grid": {"nx": 1, "ny": 1, "nz": 40},
        "domain": {"lx": 1e4, "ly": 1e4, "depth": 10},
        "physics": {"vertical_mixing": "k_epsilon", "bottom_roughness": 0.0053},
        "time": {"dt": 10, "end": 6 * 3600},
    }

    def initial(self, settings: Settings) -> dict[str, Field]:
        return {"u": lambda _at: cast(OpenChannelParameters, settings.parameters).speed}

    def forcing(self, settings: Settings, time: float) -> dict[str, Field]:
        slope = cast(OpenChannelParameters, settings.parameters).slope
        return {"force_x": lambda _at: settings.physics.gravity * slope}
