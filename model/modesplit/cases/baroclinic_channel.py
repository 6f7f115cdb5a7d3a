"""A wavy front in a rotating channel breaks into eddies."""

from collections.abc import Iterator
from typing import ClassVar, cast

import numpy as np
import pydantic

from modesplit.cases.base import OceanCase
from modesplit.cases.waves.shallow_water import check_resolved
from modesplit.cases.waves.vertical_modes import Column
from modesplit.models.ocean.initial.setup import Field, Points
from modesplit.settings import Section, Settings
from modesplit.settings.units import Integer, Length, Temperature, TemperatureDifference


class FrontParameters(Section):
    """The front and the stratification."""

    front_contrast: TemperatureDifference = pydantic.Field(
        default=1.2, description="How much colder the water south of the front is."
    )
    front_width: Length = pydantic.Field(
        default=40e3, gt=0, description="Width of the front, and amplitude of its meanders."
    )
    waves_x: Integer = pydantic.Field(default=3, gt=0, description="Meanders from west to east.")
    crest_anomaly: TemperatureDifference = pydantic.Field(
        default=0.3, description="Warming of the last southward meander, which breaks the symmetry."
    )
    surface_temperature: Temperature = pydantic.Field(
        default=13.1, description="North of the front, at the surface."
    )
    bottom_temperature: Temperature = pydantic.Field(
        default=10.1, description="North of the front, at the bottom."
    )


class BaroclinicChannel(OceanCase):
    """The front is vertical and starts from rest. The deformation radius is 6 km."""

    name = "baroclinic_channel"
    summary = "A wavy front in a rotating channel breaks into eddies."
    Parameters = FrontParameters
    defaults: ClassVar = {
        "grid": {"nx": 40, "ny": 125, "nz": 20},
        "domain": {"lx": 160e3, "ly": 500e3, "depth": 1000, "y_boundary": "wall"},
        "physics": {
            "f0": -1.2e-4,
            "horizontal_viscosity": 10,
            "vertical_viscosity": 1e-4,
            "bottom_drag": 1e-2,
        },
        "advection": {"tracer": "upwind3"},
        "time": {"dt": 600, "end": 20 * 86400},
    }

    def check(self, settings: Settings) -> Iterator[str]:
        yield from _column(settings).check()
        yield from check_resolved(settings, "parameters.waves_x", "grid.nx")

    def initial(self, settings: Settings) -> dict[str, Field]:
        parameters, domain = cast(FrontParameters, settings.parameters), settings.domain

        def temperature(at: Points) -> np.ndarray:
            waves = parameters.waves_x * at.x / domain.lx
            meander = np.sin(2 * np.pi * waves)
            across = (at.y - domain.ly / 2) / parameters.front_width + meander
            cooling = parameters.front_contrast * np.clip(1 - across, 0, 1)
            last_crest = np.where(waves > parameters.waves_x - 1, np.maximum(meander, 0), 0)
            warming = parameters.crest_anomaly * last_crest * np.maximum(1 - 2 * abs(across), 0)
            return _column(settings).temperature(at) - cooling + warming

        return {"temperature": temperature}


def _column(settings: Settings) -> Column:
    parameters = cast(FrontParameters, settings.parameters)
    return Column(settings, parameters.bottom_temperature, parameters.surface_temperature)
