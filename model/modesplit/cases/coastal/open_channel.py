"""Steady turbulent flow down a channel with a rough bed (Warner et al. 2005)."""

from typing import ClassVar, cast

import pydantic

from modesplit.cases.base import OceanCase
from modesplit.models.ocean.initial.setup import Field
from modesplit.settings import Section, Settings
from modesplit.settings.units import Number, Speed


class OpenChannelParameters(Section):
    """The start, whose values at the two ends are also those of the water outside."""

    slope: Number = pydantic.Field(
        default=4e-5, description="Fall of the starting surface per unit distance to the east."
    )
    speed: Speed = pydantic.Field(default=1.0, description="The uniform flow at the start.")


class OpenChannel(OceanCase):
    """The bed's stress balances the slope when u*² = gH × slope. The flow is (u*/κ) ln(z/z₀)."""

    name = "open_channel"
    summary = "Turbulent flow over a rough bed: the logarithmic profile and the surface's slope."
    Parameters = OpenChannelParameters
    defaults: ClassVar = {
        "grid": {"nx": 20, "ny": 1, "nz": 40},
        "domain": {
            "lx": 1e4,
            "ly": 1e3,
            "depth": 10,
            "x_boundary": "wall",
            "open_edges": ["west", "east"],
        },
        "physics": {"vertical_mixing": "k_epsilon", "bottom_roughness": 0.0053},
        "advection": {"momentum": "upwind3"},
        "time": {"dt": 20, "end": 6 * 3600},
    }

    def initial(self, settings: Settings) -> dict[str, Field]:
        parameters = cast(OpenChannelParameters, settings.parameters)
        return {
            "u": lambda _at: parameters.speed,
            "eta": lambda at: parameters.slope * (settings.domain.lx / 2 - at.x),
        }
