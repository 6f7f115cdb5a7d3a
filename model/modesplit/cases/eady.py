"""Baroclinic instability of a uniform shear between rigid lids (Eady 1949)."""

import cmath
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, ClassVar, cast

import numpy as np
from pydantic import Field

from modesplit.cases.qg_waves import SCHEME, QgWaves, check_resolved
from modesplit.models.qg_waves.parameters import QgParameters
from modesplit.settings import Settings
from modesplit.settings.units import Speed

if TYPE_CHECKING:
    from modesplit.models.qg_waves.problem import Points


class EadyParameters(QgParameters):
    """The starting wave."""

    amplitude: Speed = Field(default=1e-3, description="Peak of v at the bottom, at the start.")


class Eady(QgWaves):
    """It starts from the normal mode of one wavelength in x, for the mean of N."""

    name = "eady"
    summary = "Eady's baroclinic instability; the domain holds the wave that grows fastest."
    Parameters = EadyParameters
    defaults: ClassVar = {
        "grid": {"nx": 16, "ny": 16, "nz": 32},
        "domain": {"lx": 195.6e3, "ly": 195.6e3},  # kNH/f = 1.606
        "physics": {"f0": 1e-4},
        "time": {**SCHEME, "dt": "2 h", "end": "30 days"},
        "parameters": {"shear": 2e-4, "waves": False},
    }

    def check(self, settings: Settings) -> Iterator[str]:
        yield from super().check(settings)
        yield from check_resolved(settings, "x", 1)

    def solution(self, settings: Settings, at: "Points", time: float) -> dict[str, np.ndarray]:
        """With s from −½ at the bottom to ½ at the top, ψ is made of exp(±μs), for μ = kNH/f.

        The speed c, in units of ΛH, makes (s − c) ∂ψ/∂s = ψ at both lids.
        """
        own, depth = cast(EadyParameters, settings.parameters), settings.domain.depth
        wavenumber, buoyancy = 2 * math.pi / settings.domain.lx, np.mean(own.buoyancy_frequency)
        scale = float(wavenumber * buoyancy * depth / abs(settings.physics.f0))
        half, slope = scale / 2, math.tanh(scale / 2)
        speed = cmath.sqrt((half - 1 / slope) * (half - slope)) / scale
        # The wave that grows; or, if none does, the one at the bottom.
        speed = complex(-speed.real, math.copysign(speed.imag, own.shear))
        lead = (0.5 - speed) * scale
        odd = (1 - lead * slope) / (lead - slope)

        def shape(height: np.ndarray | float) -> np.ndarray:
            from_top, from_bottom = scale * height / depth, -scale * (height / depth + 1)
            return np.asarray((1 + odd) * np.exp(from_top) + (1 - odd) * np.exp(from_bottom))

        wave = shape(at.z) / shape(-depth) * np.exp(1j * wavenumber * at.x)
        return {"psi": own.amplitude / wavenumber * wave.real}
