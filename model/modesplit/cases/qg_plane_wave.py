"""One Fourier mode, as a near-inertial wave or a Rossby wave. Either solves the full equations."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, ClassVar, cast

import numpy as np
from pydantic import Field

from modesplit.cases.qg_waves import SCHEME, QgWaves, check_resolved
from modesplit.interface.solutions import keys_in
from modesplit.models.qg_waves.modes import hyperdiffusion_rate
from modesplit.models.qg_waves.parameters import QgParameters, terms_of
from modesplit.settings import Settings
from modesplit.settings.units import Integer, Speed

if TYPE_CHECKING:
    from modesplit.models.qg_waves.problem import Points


class PlaneWaveParameters(QgParameters):
    """The mode, and its size in each field."""

    wave_speed: Speed = Field(default=0.1, description="Peak of |B|, the near-inertial wave.")
    flow_speed: Speed = Field(default=0.0, description="Peak speed of the Rossby wave.")
    mode_x: Integer = Field(default=2, description="Wavelengths along x.")
    mode_y: Integer = Field(default=1, description="Wavelengths along y.")
    mode_z: Integer = Field(default=1, ge=0, description="Half wavelengths over the depth.")


class QgPlaneWave(QgWaves):
    """Both go as cos(mz) exp(i(kx + ly − ωt)). With Bu = N²(k² + l²)/(f²m²):

    ω = 2f Bu/(4 + Bu) for B,    ω = −βk/(k² + l² + f²m²/N²) for ψ.
    """

    name = "qg_plane_wave"
    summary = "A free near-inertial wave or a Rossby wave, in the quasi-geostrophic equations."
    Parameters = PlaneWaveParameters
    allowed_keys = keys_in(
        "physics", "f0", "beta", "rho0", "linear", "vertical_diffusivity"
    ) | keys_in(
        "parameters",
        *("wave_speed", "flow_speed", "mode_x", "mode_y", "mode_z", "buoyancy_frequency"),
        *("hyperdiffusivity", "hyperdiffusion_order", "inviscid"),
        *("fixed_flow", "waves", "dispersion", "feedback"),
    )
    defaults: ClassVar = {
        "grid": {"nx": 8, "ny": 8, "nz": 32},
        "domain": {"lx": "200 km", "ly": "200 km"},
        "physics": {"f0": 1e-4},
        "time": {**SCHEME, "dt": "10 min", "end": "2 days"},
    }

    def keys_without_effect(self, settings: Settings) -> set[str]:
        idle = set() if _own(settings).waves else {"parameters.wave_speed"}
        return super().keys_without_effect(settings) | idle

    def check(self, settings: Settings) -> Iterator[str]:
        own = _own(settings)
        yield from super().check(settings)
        yield from check_resolved(settings, "x", own.mode_x)
        yield from check_resolved(settings, "y", own.mode_y)
        if not (own.mode_x or own.mode_y):
            yield "parameters.mode_x: it and mode_y must not both be 0"
        if own.mode_z >= settings.grid.nz:
            yield f"parameters.mode_z: must be below grid.nz, {settings.grid.nz}, got {own.mode_z}"

    def is_solved(self, settings: Settings) -> bool:
        own = _own(settings)
        interact = own.waves and own.wave_speed and own.flow_speed and not settings.physics.linear
        return isinstance(own.buoyancy_frequency, float) and not interact

    def solution(self, settings: Settings, at: "Points", time: float) -> dict[str, np.ndarray]:
        own, terms = _own(settings), terms_of(settings)
        domain, physics = settings.domain, settings.physics
        along_x, along_y = 2 * np.pi * own.mode_x / domain.lx, 2 * np.pi * own.mode_y / domain.ly
        squared, along_z = along_x**2 + along_y**2, np.pi * own.mode_z / domain.depth
        stretching = (physics.f0 * along_z / np.mean(own.buoyancy_frequency)) ** 2
        decay = hyperdiffusion_rate(settings, squared) + physics.vertical_diffusivity * along_z**2
        mode = np.cos(along_z * at.z) * np.exp(1j * (along_x * at.x + along_y * at.y))

        def evolved(frequency: float, span: float) -> np.ndarray:
            return np.asarray(mode * np.exp(-(1j * frequency + terms.dissipation * decay) * span))

        inertial = 2 * physics.f0 * squared / (4 * stretching + squared) * terms.dispersion
        rossby = -physics.beta * along_x / (squared + stretching)
        waves = own.wave_speed * evolved(inertial, time)
        stream = own.flow_speed / math.sqrt(squared) * evolved(rossby, time * terms.eddies_evolve)
        q = -(squared + stretching) * stream.real
        return {"q": q, "wave_real": waves.real, "wave_imaginary": waves.imag}


def _own(settings: Settings) -> PlaneWaveParameters:
    return cast(PlaneWaveParameters, settings.parameters)
