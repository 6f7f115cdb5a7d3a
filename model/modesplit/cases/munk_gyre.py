"""A steady wind spins up a gyre, which a viscous western boundary current closes."""

from typing import ClassVar, cast

import numpy as np
import pydantic

from modesplit.cases.base import OceanCase
from modesplit.models.ocean.initial.setup import Field
from modesplit.settings import Section, Settings
from modesplit.settings.units import Stress


class GyreParameters(Section):
    """The wind."""

    wind_stress: Stress = pydantic.Field(
        default=0.1, description="Eastward stress at the northern wall; westward at the southern."
    )


class MunkGyre(OceanCase):
    """τx = −τ cos(πy/L). The boundary current is (ν/β)^(1/3) = 30 km wide."""

    name = "munk_gyre"
    summary = "Wind drives a gyre with a viscous western boundary current."
    Parameters = GyreParameters
    defaults: ClassVar = {
        "grid": {"nx": 100, "ny": 100, "nz": 1},
        "domain": {
            "lx": 1000e3,
            "ly": 1000e3,
            "depth": 5000,
            "x_boundary": "wall",
            "y_boundary": "wall",
        },
        "physics": {"f0": 1e-4, "beta": 1e-10, "linear": True, "horizontal_viscosity": 2700},
        "time": {"dt": 1800, "end": 300 * 86400},
        "free_surface": {"method": "semi_implicit"},
    }

    def forcing(self, settings: Settings, time: float) -> dict[str, Field]:
        stress = cast(GyreParameters, settings.parameters).wind_stress
        return {"tau_x": lambda at: -stress * np.cos(np.pi * at.y / settings.domain.ly)}
