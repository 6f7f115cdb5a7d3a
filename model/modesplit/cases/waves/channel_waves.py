"""Kelvin and Rossby waves in a homogeneous channel that runs from west to east."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from typing import ClassVar, cast

import numpy as np
import pydantic

from modesplit.cases.allowed_processes import WAVES
from modesplit.cases.base import OceanCase
from modesplit.cases.waves.rossby_mode import RossbyMode
from modesplit.cases.waves.shallow_water import Pattern, check_resolved
from modesplit.cases.waves.vertical_modes import Column
from modesplit.models.ocean.initial.setup import Field, Points
from modesplit.settings import Section, Settings
from modesplit.settings.units import Integer, Length


class ChannelWaveParameters(Section):
    """The wave."""

    amplitude: Length = pydantic.Field(default=0.1, description="Height of the highest crests.")
    waves_x: Integer = pydantic.Field(default=1, gt=0, description="Wavelengths from west to east.")


class ChannelWave(OceanCase):
    """A surface wave of the linear equations between a southern and a northern wall."""

    Parameters = ChannelWaveParameters
    allowed_processes = WAVES

    @abstractmethod
    def pattern(self, settings: Settings, speed: float, wavenumber: float, time: float) -> Pattern:
        """The wave, given the speed of gravity waves."""

    def check(self, settings: Settings) -> Iterator[str]:
        yield from check_resolved(settings, "parameters.waves_x", "grid.nx")
        if abs(settings.value("parameters.amplitude")) >= settings.domain.depth:
            yield "parameters.amplitude: the troughs reach the bottom (domain.depth)"

    def is_solved(self, settings: Settings) -> bool:
        edges = settings.domain.x_boundary, settings.domain.y_boundary
        return edges == ("periodic", "wall")

    def solution(self, settings: Settings, time: float) -> dict[str, Field]:
        parameters = cast(ChannelWaveParameters, settings.parameters)
        temperature = settings.physics.reference_temperature
        column = Column(settings, temperature, temperature)
        mode = column.surface_mode(parameters.amplitude)
        wavenumber = 2 * math.pi * parameters.waves_x / settings.domain.lx
        return column.superpose((mode, self.pattern(settings, mode.speed, wavenumber, time)))


class KelvinWave(ChannelWave):
    """p = exp(−∫f dy / c) cos k(x − ct), u = p/c and v = 0: it runs east along one wall."""

    name = "kelvin_wave"
    needs_free_surface = True
    summary = "A Kelvin wave runs along the wall of a channel."
    defaults: ClassVar = {
        "grid": {"nx": 50, "ny": 50, "nz": 1},
        "domain": {"lx": 5000e3, "ly": 5000e3, "depth": 1000, "y_boundary": "wall"},
        "physics": {"f0": 1e-4, "gravity": 10, "linear": True},
        "time": {"dt": 300, "end": 10 * 3600},
    }

    def pattern(self, settings: Settings, speed: float, wavenumber: float, time: float) -> Pattern:
        f0, beta, width = settings.physics.f0, settings.physics.beta, settings.domain.ly
        decay = np.polynomial.Polynomial([0, f0, beta / 2]) / speed
        equator = np.clip(-f0 / beta, 0, width) if beta else 0.0
        least = decay(np.array([0, equator, width])).min()

        def pressure(at: Points) -> np.ndarray:
            return np.exp(least - decay(at.y)) * np.cos(wavenumber * (at.x - speed * time))

        return Pattern(pressure, lambda at: pressure(at) / speed, lambda at: np.zeros(()))


class RossbyWave(ChannelWave):
    """The gravest Rossby mode across the channel, with no quasi-geostrophic approximation."""

    name = "rossby_wave"
    summary = "A Rossby wave drifts west along a channel on a beta-plane."
    defaults: ClassVar = {
        "grid": {"nx": 128, "ny": 64, "nz": 1},
        "domain": {"lx": 2000e3, "ly": 1000e3, "depth": 1000, "y_boundary": "wall"},
        "physics": {"f0": 1e-4, "beta": 2e-11, "linear": True},
        "time": {"dt": 1800, "end": 24 * 86400},
    }

    def pattern(self, settings: Settings, speed: float, wavenumber: float, time: float) -> Pattern:
        return RossbyMode(settings, speed, wavenumber).pattern(time)
