"""How two oceans are compared: by the energy of their difference, in m/s.

Fields are read a few levels at a time, so they may lie on disk.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from modesplit.grid.geometry import Geometry
from modesplit.grid.mesh import quotient
from modesplit.grid.noise import variances
from modesplit.grid.slabs import levels_of, slabs_of, wet_range
from modesplit.interface.problem import Fields, Part
from modesplit.models.ocean.seawater import EquationOfState, potential_buoyancy
from modesplit.settings import Settings

# Speeds below this share of the surface waves' speed count as rounding errors.
_ROUNDING = 1e-12
# Water of uniform density counts as having this contrast of buoyancy, as a share of g.
_LEAST_CONTRAST = 1e-6


class Norms:
    """Weighs velocity, η √(g/H) and buoyancy / N alike; N is the start's bulk value."""

    def __init__(self, settings: Settings, geometry: Geometry, water: EquationOfState) -> None:
        self._water, self._slabs = water, slabs_of(geometry)
        self._geometry, self._physics = geometry, settings.physics
        self._team, self._depth = geometry.mesh.team, geometry.deepest
        self._wave_speed = np.sqrt(settings.physics.gravity * self._depth)

    def parts(self, fields: Fields, start: Fields, centred: bool) -> dict[str, Part]:
        """The baroclinic and the barotropic fields, scaled so that their squares sum to energy."""
        cells, frequency = self._share("temperature"), self._bulk_frequency(start)
        shares = {name: cells if centred else self._share(name) for name in "uv"}
        columns = {name: self._column_share(share) for name, share in shares.items()}
        means = {
            name: quotient(self._column_sum(fields, name, share), columns[name])
            for name, share in shares.items()
        }

        def slow() -> Iterator[np.ndarray]:
            for levels in self._slabs:
                change = self.buoyancy(fields, levels) - self.buoyancy(start, levels)
                yield _weighted(change / frequency, levels_of(cells, levels))
                for name, share in shares.items():
                    yield _weighted(fields[name][levels] - means[name], levels_of(share, levels))

        fast = [_weighted(self._eta_as_speed(fields), self._column_share(cells))]
        fast += [_weighted(means[name], columns[name]) for name in means]
        rounding = _ROUNDING * self._wave_speed
        return {
            "error": Part("sheared flow and density change", slow(), rounding),
            "barotropic_error": Part("eta and depth-mean flow", fast, rounding),
        }

    def grid_noise(self, fields: Fields) -> float:
        """The two-cell share of the variance of all fields about their level means."""
        mesh, horizontal = self._geometry.mesh, self._geometry.horizontal_dimensions
        frequency = self._bulk_frequency(fields)
        sums = variances(mesh, self._eta_as_speed(fields)[None], self._share("eta"))
        for name in ("u", "v", "temperature"):
            share = self._share(name)
            for levels in self._slabs:
                if name == "temperature":
                    speed = self.buoyancy(fields, levels) / frequency
                else:
                    speed = fields[name][levels]
                sums += variances(mesh, speed, levels_of(share, levels), horizontal(name))
        noise, total = sums
        return float(noise / total) if total > (_ROUNDING * self._wave_speed) ** 2 else 0.0

    def buoyancy(self, fields: Fields, levels: slice = slice(None)) -> np.ndarray:
        """The potential buoyancy."""
        fixed = self._physics.reference_salinity
        salinity = np.asarray(fields["salinity"][levels], float) if "salinity" in fields else fixed
        temperature = np.asarray(fields["temperature"][levels], float)
        return potential_buoyancy(self._water, temperature, salinity)

    @cached_property
    def _volume(self) -> float:
        geometry = self._geometry
        return self._team.sum(geometry.mesh.interior(geometry.volume_of("eta")).sum(dtype=float))

    def _share(self, name: str) -> np.ndarray:
        """Each point's share of the whole volume. If all levels are alike, only one is given."""
        geometry = self._geometry
        own = geometry.mesh.interior(geometry.volume_of(name), geometry.horizontal_dimensions(name))
        return np.divide(own, self._volume, dtype=float)

    def _column_share(self, share: np.ndarray) -> np.ndarray:
        return share.sum(axis=0) * (self._geometry.layers.count // len(share))

    def _column_sum(self, fields: Fields, name: str, share: np.ndarray) -> np.ndarray:
        total = np.zeros(share.shape[1:])
        for levels in self._slabs:
            weight = levels_of(share, levels)
            total += (weight * np.where(weight > 0, fields[name][levels], 0.0)).sum(axis=0)
        return total

    def _eta_as_speed(self, fields: Fields) -> np.ndarray:
        return fields["eta"] * (self._wave_speed / self._depth)

    def _bulk_frequency(self, fields: Fields) -> float:
        """N = √(Δb / H), from the range of the buoyancy."""
        contrast = wet_range(self._geometry, lambda levels: self.buoyancy(fields, levels))
        return np.sqrt(max(contrast, _LEAST_CONTRAST * self._physics.gravity) / self._depth)


def _weighted(values: np.ndarray, share: np.ndarray) -> np.ndarray:
    return np.where(share > 0, values, 0.0) * np.sqrt(share)
