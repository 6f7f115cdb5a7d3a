"""The vertical modes of a uniformly stratified ocean under a free surface.

A mode's pressure and velocity vary as cos θs and its displacement as sin θs, where s = 1 + z/H.
The surface moves with the water and carries the pressure g'η, with g' = g - b(0). Hence

    θ tan θ = N²H / g',    c = NH / θ.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from modesplit.cases.waves.shallow_water import Pattern
from modesplit.models.ocean.initial.setup import Field, Points
from modesplit.settings import Settings

_ROOT_ITERATIONS = 60  # Each about halves the error.


class Mode(NamedTuple):
    """A vertical mode of a given amplitude. The profiles are functions of s."""

    speed: float
    eta: float
    pressure: Callable[[np.ndarray], np.ndarray]
    warming: Callable[[np.ndarray], np.ndarray]  # At a fixed height, not on the moving layers.


@dataclass(frozen=True)
class Column:
    """A resting water column whose temperature is linear in height."""

    settings: Settings
    bottom_temperature: float
    surface_temperature: float

    def check(self) -> Iterator[str]:
        """A line for each reason why the column has no waves."""
        if self._buoyancy_contrast < 0:
            yield (
                "parameters.surface_temperature: the surface water is denser than the bottom's; "
                "check parameters.bottom_temperature and the sign of physics.thermal_expansion"
            )
        if self._surface_gravity <= 0:
            yield "physics.thermal_expansion: so large that the surface density is not positive"

    def temperature(self, at: Points) -> np.ndarray:
        """The resting temperature."""
        return self.bottom_temperature + self._contrast * self._height(at)

    def surface_mode(self, eta: float) -> Mode:
        """The barotropic mode that lifts the surface by `eta`."""
        theta = self._root(0)
        sinc = np.sinc(theta / np.pi)
        cooling = eta * self._contrast / self._depth
        return Mode(
            speed=math.sqrt(self._surface_gravity * self._depth * sinc / math.cos(theta)),
            eta=eta,
            pressure=lambda s: self._surface_gravity * eta * np.cos(theta * s) / math.cos(theta),
            warming=lambda s: -cooling * s * np.sinc(theta * s / np.pi) / sinc,
        )

    def internal_mode(self, warming: float) -> Mode:
        """The first baroclinic mode, with a temperature anomaly that peaks at `warming`."""
        theta = self._root(1)
        bottom_pressure = -self._buoyancy_per_kelvin * warming * self._depth / theta
        return Mode(
            speed=math.sqrt(self._buoyancy_contrast * self._depth) / theta,
            eta=bottom_pressure * math.cos(theta) / self._surface_gravity,
            pressure=lambda s: bottom_pressure * np.cos(theta * s),
            warming=lambda s: warming * np.sin(theta * s),
        )

    def mode_under_lid(self, warming: float, wavenumber: float) -> Mode:
        """The same under a rigid lid, for a wave with ω² = f² + c²k². With m = π/H, c is N/m.

        If it is not hydrostatic, c² = (N² − f²)/(k² + m²), and ∂w/∂t takes the share ω²/N² of the
        buoyancy from the pressure.
        """
        physics, vertical = self.settings.physics, math.pi / self._depth
        inertia = not physics.hydrostatic
        squared = self.squared_frequency - inertia * physics.f0**2
        squared /= vertical**2 + inertia * wavenumber**2
        bottom_pressure = -warming * self._depth / self._contrast * squared * vertical
        return Mode(
            speed=math.sqrt(squared),
            eta=0.0,
            pressure=lambda s: bottom_pressure * np.cos(np.pi * s),
            warming=lambda s: warming * np.sin(np.pi * s),
        )

    @property
    def squared_frequency(self) -> float:
        """N²."""
        return self._buoyancy_contrast / self._depth

    def superpose(self, *parts: tuple[Mode, Pattern]) -> dict[str, Field]:
        """The fields of the resting column plus modes, each with its horizontal pattern."""
        height = self._height

        def eta(at: Points) -> np.ndarray:
            return np.asarray(sum(mode.eta * pattern.pressure(at) for mode, pattern in parts))

        def temperature(at: Points) -> np.ndarray:
            anomaly = sum(
                mode.warming(height(at)) * pattern.pressure(at) for mode, pattern in parts
            )
            layer_lift = eta(at) * height(at)
            return self.temperature(at) + anomaly + self._contrast / self._depth * layer_lift

        return {
            "eta": eta,
            "u": lambda at: sum(mode.pressure(height(at)) * flow.u(at) for mode, flow in parts),
            "v": lambda at: sum(mode.pressure(height(at)) * flow.v(at) for mode, flow in parts),
            "temperature": temperature,
        }

    def _root(self, index: int) -> float:
        """Solve θ = nπ + arctan(ε/θ). The geometric mean of both sides converges for any ε."""
        epsilon = self._buoyancy_contrast / self._surface_gravity
        theta = index * math.pi + math.atan(math.sqrt(epsilon))
        for _ in range(_ROOT_ITERATIONS):
            theta = math.sqrt(theta * (index * math.pi + math.atan2(epsilon, theta)))
        return theta

    def _height(self, at: Points) -> np.ndarray:
        return 1 + at.z / self._depth

    @property
    def _depth(self) -> float:
        return self.settings.domain.depth

    @property
    def _contrast(self) -> float:
        return self.surface_temperature - self.bottom_temperature

    @property
    def _buoyancy_per_kelvin(self) -> float:
        return self.settings.physics.gravity * self.settings.physics.thermal_expansion

    @property
    def _buoyancy_contrast(self) -> float:
        return self._buoyancy_per_kelvin * self._contrast

    @property
    def _surface_gravity(self) -> float:
        excess = self.surface_temperature - self.settings.physics.reference_temperature
        return self.settings.physics.gravity - self._buoyancy_per_kelvin * excess
