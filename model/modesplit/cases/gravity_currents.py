"""Cold water is released beside warm water, over a flat bottom or at the top of a slope."""

from collections.abc import Iterator
from typing import ClassVar, cast

import numpy as np
import pydantic

from modesplit.cases.base import OceanCase
from modesplit.models.ocean.initial.setup import Field
from modesplit.settings import Section, Settings
from modesplit.settings.units import Length, Temperature

_GATE = "Distance from the western edge to the end of the cold water."
_COLD, _WARM = "West of the gate.", "East of the gate."


class LockParameters(Section):
    """The two waters."""

    gate: Length = pydantic.Field(default=32e3, gt=0, description=_GATE)
    cold_temperature: Temperature = pydantic.Field(default=5.0, description=_COLD)
    warm_temperature: Temperature = pydantic.Field(default=30.0, description=_WARM)


class OverflowParameters(LockParameters):
    """The two waters and the slope."""

    gate: Length = pydantic.Field(default=20e3, gt=0, description=_GATE)
    cold_temperature: Temperature = pydantic.Field(default=10.0, description=_COLD)
    warm_temperature: Temperature = pydantic.Field(default=20.0, description=_WARM)
    shelf_depth: Length = pydantic.Field(default=500.0, gt=0, description="Depth in the west.")
    slope_centre: Length = pydantic.Field(
        default=40e3, description="Distance from the western edge to the steepest place."
    )
    slope_width: Length = pydantic.Field(
        default=7e3, gt=0, description="Length scale of the slope's tanh."
    )


class TankParameters(LockParameters):
    """The two waters of a laboratory tank."""

    gate: Length = pydantic.Field(default=0.4, gt=0, description=_GATE)
    cold_temperature: Temperature = pydantic.Field(default=10.0, description=_COLD)
    warm_temperature: Temperature = pydantic.Field(default=15.0, description=_WARM)


class LockExchange(OceanCase):
    """Each front runs at about half of √(g′H). With no diffusion, all mixing is the scheme's."""

    name = "lock_exchange"
    summary = "Cold and warm water slump past each other: fronts and spurious mixing."
    Parameters: ClassVar[type[Section]] = LockParameters
    defaults: ClassVar = {
        "grid": {"nx": 128, "ny": 1, "nz": 20},
        "domain": {"lx": 64e3, "ly": 500, "depth": 20, "x_boundary": "wall"},
        "physics": {"horizontal_viscosity": 10, "vertical_viscosity": 1e-4},
        "advection": {"tracer": "superbee"},
        "time": {"dt": 15, "end": 17 * 3600, "stepper": "rk3"},
    }

    def check(self, settings: Settings) -> Iterator[str]:
        if cast(LockParameters, settings.parameters).gate >= settings.domain.lx:
            yield "parameters.gate: it lies beyond the eastern edge (domain.lx)"

    def initial(self, settings: Settings) -> dict[str, Field]:
        parameters = cast(LockParameters, settings.parameters)
        cold, warm = parameters.cold_temperature, parameters.warm_temperature
        return {"temperature": lambda at: np.where(at.x < parameters.gate, cold, warm)}


class Billows(LockExchange):
    """In a tank whose cells are as wide as they are tall, the shear rolls the interface up."""

    name = "billows"
    summary = "A lock exchange in a tank, whose interface rolls up into Kelvin-Helmholtz billows."
    Parameters = TankParameters
    defaults: ClassVar = {
        "grid": {"nx": 256, "ny": 1, "nz": 32},
        "domain": {"lx": 0.8, "ly": 0.1, "depth": 0.1, "x_boundary": "wall"},
        "physics": {"hydrostatic": False, "horizontal_viscosity": 1e-6, "vertical_viscosity": 1e-6},
        "advection": {"tracer": "superbee", "momentum": "upwind3"},
        "time": {"dt": 0.025, "end": 20, "stepper": "ab2"},
        "free_surface": {"method": "rigid_lid"},
    }


class Overflow(LockExchange):
    """The cold water starts on a shelf, and runs down to domain.depth."""

    name = "overflow"
    summary = "Cold water runs off a shelf and down a steep slope."
    Parameters = OverflowParameters
    defaults: ClassVar = {
        "grid": {"nx": 100, "ny": 1, "nz": 60},
        "domain": {"lx": 200e3, "ly": 2e3, "depth": 2000, "x_boundary": "wall"},
        "physics": {"horizontal_viscosity": 1000, "vertical_viscosity": 1e-4, "bottom_drag": 1e-3},
        "advection": {"tracer": "superbee"},
        "time": {"dt": 20, "end": 20 * 3600, "stepper": "rk3"},
    }

    def check(self, settings: Settings) -> Iterator[str]:
        yield from super().check(settings)
        if cast(OverflowParameters, settings.parameters).shelf_depth > settings.domain.depth:
            yield "parameters.shelf_depth: deeper than the basin (domain.depth)"

    def depth(self, settings: Settings) -> Field:
        parameters = cast(OverflowParameters, settings.parameters)
        centre, width = parameters.slope_centre, parameters.slope_width
        drop = settings.domain.depth - parameters.shelf_depth
        return lambda at: settings.domain.depth - drop * (1 - np.tanh((at.x - centre) / width)) / 2
