"""How two oceans are compared: by the energy of their difference, in m/s."""

import numpy as np

from modesplit.grid.geometry import Geometry
from modesplit.grid.mesh import quotient
from modesplit.grid.noise import variances
from modesplit.ocean.seawater import EquationOfState, potential_buoyancy
from modesplit.problem import Fields, Part
from modesplit.settings import Settings

_ROUNDING = 1e-12


class Norms:
    """Weighs velocity, η √(g/H) and buoyancy / N alike; N is the start's bulk value."""

    def __init__(self, settings: Settings, geometry: Geometry, water: EquationOfState) -> None:
        self._water = water
        self._geometry, self._physics = geometry, settings.physics
        self._team, self._depth = geometry.mesh.team, geometry.deepest
        self._wave_speed = np.sqrt(settings.physics.gravity * self._depth)

    def parts(self, fields: Fields, start: Fields, centred: bool) -> dict[str, Part]:
        """The slow fields, and the barotropic ones."""
        cells = self._share("temperature")
        change = self._as_speed(fields, start) - self._as_speed(start, start)
        slow = [self._weighted(change, cells)]
        fast = [self._weighted(self._eta_as_speed(fields), cells.sum(axis=0))]
        for name in "uv":
            share = cells if centred else self._share(name)
            velocity = np.where(share > 0, fields[name], 0.0)
            mean = quotient((share * velocity).sum(axis=0), share.sum(axis=0))
            slow.append(self._weighted(velocity - mean, share))
            fast.append(self._weighted(mean, share.sum(axis=0)))
        rounding = _ROUNDING * self._wave_speed
        return {
            "error": Part("sheared flow and density change", np.concatenate(slow), rounding),
            "barotropic_error": Part("eta and depth-mean flow", np.concatenate(fast), rounding),
        }

    def grid_noise(self, fields: Fields) -> float:
        """The two-cell share of the variance of all fields about their level means."""
        mesh, horizontal = self._geometry.mesh, self._geometry.horizontal_dimensions
        speeds = {"eta": self._eta_as_speed(fields)[None], "u": fields["u"], "v": fields["v"]}
        speeds["temperature"] = self._as_speed(fields, fields)
        sums = [
            variances(mesh, speed, self._share(name), horizontal(name))
            for name, speed in speeds.items()
        ]
        noise, total = np.sum(sums, axis=0)
        return float(noise / total) if total > (_ROUNDING * self._wave_speed) ** 2 else 0.0

    def _share(self, name: str) -> np.ndarray:
        geometry = self._geometry
        total = self._team.sum(geometry.mesh.interior(geometry.volume_of("eta")).sum())
        return geometry.own_points(name, geometry.volume_of(name)) / total

    def _eta_as_speed(self, fields: Fields) -> np.ndarray:
        return fields["eta"] * (self._wave_speed / self._depth)

    def _as_speed(self, fields: Fields, start: Fields) -> np.ndarray:
        """Buoyancy / N. A start of uniform density counts as having a contrast of 1e-6 g."""
        physics, wet = self._physics, self._share("temperature") > 0
        contrast = max(self._team.spread(self.buoyancy(start)[wet]), 1e-6 * physics.gravity)
        return self.buoyancy(fields) / np.sqrt(contrast / self._depth)

    def buoyancy(self, fields: Fields) -> np.ndarray:
        """The potential buoyancy."""
        salinity = fields.get("salinity", self._physics.reference_salinity)
        return potential_buoyancy(self._water, fields["temperature"], salinity)

    @staticmethod
    def _weighted(values: np.ndarray, share: np.ndarray) -> np.ndarray:
        wet = share > 0
        return values[wet] * np.sqrt(share[wet])
