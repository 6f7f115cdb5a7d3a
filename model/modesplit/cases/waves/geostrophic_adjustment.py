"""A warm anomaly and a surface bump radiate waves and leave a balanced vortex."""

from collections.abc import Iterator
from typing import ClassVar, cast

import pydantic

from modesplit.cases.allowed_processes import WAVES
from modesplit.cases.base import OceanCase, is_periodic
from modesplit.cases.waves.shallow_water import released_bump
from modesplit.cases.waves.vertical_modes import Column
from modesplit.models.ocean.initial.setup import Field
from modesplit.settings import Section, Settings
from modesplit.settings.units import Length, Temperature, TemperatureDifference

# The exact solution sums about (2 L / width)² terms, which this keeps to 4 million.
_NARROWEST_SOLVED_BUMP = 1e-3


class AdjustmentParameters(Section):
    """The bump and the stratification."""

    bump_width: Length = pydantic.Field(
        default=40e3,
        gt=0,
        description="Radius at which the bump and the anomaly have fallen by 1/e.",
    )
    bump_height: Length = pydantic.Field(default=0.1, description="Height of the surface bump.")
    warm_anomaly: TemperatureDifference = pydantic.Field(
        default=1.0, description="Peak of the temperature anomaly, at mid-depth."
    )
    surface_temperature: Temperature = pydantic.Field(
        default=27.0, description="At rest, at the surface."
    )
    bottom_temperature: Temperature = pydantic.Field(
        default=2.0, description="At rest, at the bottom."
    )


class GeostrophicAdjustment(OceanCase):
    """Both start from rest: the bump in the surface mode, the anomaly in the first internal one."""

    name = "geostrophic_adjustment"
    summary = "A warm anomaly and a surface bump adjust on a stratified f-plane."
    Parameters = AdjustmentParameters
    allowed_processes = WAVES
    defaults: ClassVar = {
        "grid": {"nx": 64, "ny": 64, "nz": 16},
        "domain": {"lx": 500e3, "ly": 500e3, "depth": 1000},
        "physics": {"f0": 1e-4},
        "time": {"dt": 300, "end": 2 * 86400},
    }

    def check(self, settings: Settings) -> Iterator[str]:
        parameters, domain = _parameters(settings), settings.domain
        yield from _column(settings).check()
        if parameters.bump_height <= -domain.depth:
            yield "parameters.bump_height: the hollow reaches the bottom (domain.depth)"
        if parameters.bump_width > max(domain.lx, domain.ly):
            yield "parameters.bump_width: wider than the domain (domain.lx and domain.ly)"

    def background(self, settings: Settings) -> dict[str, Field]:
        return {"temperature": _column(settings).temperature}

    def is_solved(self, settings: Settings) -> bool:
        physics, domain = settings.physics, settings.domain
        # Without rotation the periodic solution is mirrored in the edges, so no flow crosses them.
        edges_fit = is_periodic(settings) or physics.f0 == physics.beta == 0
        narrowest = _NARROWEST_SOLVED_BUMP * (domain.lx * domain.ly) ** 0.5
        summable = _parameters(settings).bump_width >= narrowest
        return edges_fit and summable

    def solution(self, settings: Settings, time: float) -> dict[str, Field]:
        parameters, column = _parameters(settings), _column(settings)
        modes = (
            column.surface_mode(parameters.bump_height),
            column.internal_mode(parameters.warm_anomaly),
        )
        width = parameters.bump_width
        return column.superpose(
            *((mode, released_bump(settings, mode.speed, width, time)) for mode in modes)
        )


def _parameters(settings: Settings) -> AdjustmentParameters:
    return cast(AdjustmentParameters, settings.parameters)


def _column(settings: Settings) -> Column:
    parameters = _parameters(settings)
    return Column(settings, parameters.bottom_temperature, parameters.surface_temperature)
