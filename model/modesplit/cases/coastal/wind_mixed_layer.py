"""A steady wind deepens a mixed layer into stratified water (Kato and Phillips 1969)."""

from collections.abc import Iterator
from typing import ClassVar, cast

import pydantic

from modesplit.cases.base import OceanCase
from modesplit.models.ocean.initial.setup import Field
from modesplit.settings import Section, Settings
from modesplit.settings.units import Frequency, Speed


class WindMixedLayerParameters(Section):
    """The wind and the stratification."""

    friction_velocity: Speed = pydantic.Field(
        default=0.01, ge=0, description="u*, the root of the wind stress over rho0."
    )
    buoyancy_frequency: Frequency = pydantic.Field(
        default=0.01, ge=0, description="N at the start, which is the same at every depth."
    )


class WindMixedLayer(OceanCase):
    """Without rotation, the layer is 1.05 u* √(t/N) deep (Price 1979)."""

    name = "wind_mixed_layer"
    summary = "A wind deepens a mixed layer into stratified water: the turbulence closure."
    Parameters = WindMixedLayerParameters
    defaults: ClassVar = {
        "grid": {"nx": 1, "ny": 1, "nz": 50},
        "domain": {"lx": 1e5, "ly": 1e5, "depth": 50},
        "physics": {"vertical_mixing": "k_epsilon"},
        "time": {"dt": 60, "end": 30 * 3600},
    }

    def check(self, settings: Settings) -> Iterator[str]:
        if settings.physics.thermal_expansion == 0:
            yield "physics.thermal_expansion: the stratification needs it to differ from 0"

    def background(self, settings: Settings) -> dict[str, Field]:
        parameters, physics = cast(WindMixedLayerParameters, settings.parameters), settings.physics
        gradient = parameters.buoyancy_frequency**2 / (physics.gravity * physics.thermal_expansion)
        return {"temperature": lambda at: physics.reference_temperature + gradient * at.z}

    def initial(self, settings: Settings) -> dict[str, Field]:
        return self.background(settings)

    def forcing(self, settings: Settings, time: float) -> dict[str, Field]:
        speed = cast(WindMixedLayerParameters, settings.parameters).friction_velocity
        return {"tau_x": lambda _at: settings.physics.rho0 * speed**2}
