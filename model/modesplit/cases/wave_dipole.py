"""A storm leaves uniform inertial oscillations over a cyclone and an anticyclone."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, ClassVar, cast

import numpy as np
from pydantic import Field

from modesplit.cases.qg_waves import SCHEME, QgWaves, check_resolved
from modesplit.models.qg_waves.parameters import QgParameters, parameters_of
from modesplit.settings import Settings
from modesplit.settings.units import Length, Speed

if TYPE_CHECKING:
    from modesplit.models.qg_waves.problem import Points


class DipoleParameters(QgParameters):
    """The eddies and the waves at the start."""

    flow_speed: Speed = Field(default=0.1, description="Peak of u and of v.")
    wave_speed: Speed = Field(default=0.1, description="B at the surface.")
    wave_depth: Length = Field(default=100.0, gt=0, description="Depth at which B is 1/e of that.")


class WaveDipole(QgWaves):
    """ψ = U (sin(kx)/k + sin(ly)/l) at every depth, which is steady in a square domain."""

    name = "wave_dipole"
    summary = "Near-inertial waves gather in the anticyclone of a dipole, and sink there."
    Parameters = DipoleParameters
    defaults: ClassVar = {
        "grid": {"nx": 48, "ny": 48, "nz": 24, "stretching": 6},
        "domain": {"lx": "100 km", "ly": "100 km"},
        "physics": {"f0": 1e-4},
        "time": {**SCHEME, "dt": "20 min", "end": "10 days"},
        "parameters": {"hyperdiffusivity": "auto"},
    }

    def keys_without_effect(self, settings: Settings) -> set[str]:
        of_waves = {"parameters.wave_speed", "parameters.wave_depth"}
        idle = set() if parameters_of(settings).waves else of_waves
        return super().keys_without_effect(settings) | idle

    def check(self, settings: Settings) -> Iterator[str]:
        yield from super().check(settings)
        yield from check_resolved(settings, "x", 1)
        yield from check_resolved(settings, "y", 1)

    def solution(self, settings: Settings, at: "Points", time: float) -> dict[str, np.ndarray]:
        own = cast(DipoleParameters, settings.parameters)
        along_x, along_y = 2 * np.pi / settings.domain.lx, 2 * np.pi / settings.domain.ly
        shape = np.sin(along_x * at.x) / along_x + np.sin(along_y * at.y) / along_y
        waves = own.wave_speed * np.exp(-((at.z / own.wave_depth) ** 2))
        return {"psi": own.flow_speed * shape, "wave_real": waves}
