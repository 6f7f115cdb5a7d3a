"""The fluid sorted by density into the basin's real shape."""

from typing import NamedTuple

import numpy as np

from modesplit.grid.geometry import Geometry


class Profile(NamedTuple):
    """A resting buoyancy, linear between nodes whose heights rise."""

    heights: np.ndarray
    buoyancy: np.ndarray


class Hypsometry:
    """The basin's volume, and its moment ∫ z dV, below each height above its deepest point."""

    def __init__(self, geometry: Geometry) -> None:
        self._geometry = geometry
        area, depth = (geometry.mesh.interior(field) for field in (geometry.area, geometry.depth))
        self.deepest = float(depth.max())
        self._floors, floor = np.unique(self.deepest - depth[depth > 0], return_inverse=True)
        self._areas = np.cumsum(np.bincount(floor, area[depth > 0]))
        slabs = self._areas[:-1] * np.diff(self._floors)
        self._volumes = np.append(0, np.cumsum(slabs))
        self._moments = np.append(0, np.cumsum(slabs * (self._floors[:-1] + self._floors[1:]) / 2))

    def reference_moment(self, density: np.ndarray, stretch: np.ndarray) -> float:
        """∫ density × height dV once the densest water lies deepest (Winters et al. 1995)."""
        values, filled = self._sorted(density, stretch)
        slab = np.searchsorted(self._volumes, filled, side="right") - 1
        extra = filled - self._volumes[slab]
        moment = self._moments[slab] + extra * (self._floors[slab] + extra / self._areas[slab] / 2)
        return float((values * np.diff(moment)).sum())

    def resting_profile(self, buoyancy: np.ndarray) -> Profile:
        """The sorted buoyancy, averaged over each level.

        It goes on past the surface and the bottom at its last slopes, so that a linear profile
        stays linear for every parcel.
        """
        values, filled = self._sorted(-buoyancy, np.ones(1))
        content = np.append(0, np.cumsum(np.diff(filled) * (values - values[0])))
        bounds = self.deepest + self._geometry.layers.interfaces[::-1]
        bounds = np.append(0.0, bounds[bounds > 1e-9 * self.deepest])
        slab = np.searchsorted(self._floors, bounds, side="right") - 1
        below = self._volumes[slab] + self._areas[slab] * (bounds - self._floors[slab])
        means = -values[0] - np.diff(np.interp(below, filled, content)) / np.diff(below)
        heights, means = (bounds[:-1] + bounds[1:]) / 2 - self.deepest, np.maximum.accumulate(means)
        rises = self.deepest * np.diff(means) / np.diff(heights) if len(means) > 1 else np.zeros(1)
        return Profile(
            np.concatenate([[heights[0] - self.deepest], heights, [heights[-1] + self.deepest]]),
            np.concatenate([[means[0] - rises[0]], means, [means[-1] + rises[-1]]]),
        )

    def _sorted(self, density: np.ndarray, stretch: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The parcels' densities, densest first, and the volume filled before and after each."""
        geometry = self._geometry
        volume = geometry.own_points("temperature", geometry.volume_of("temperature") * stretch)
        values, volume = geometry.mesh.interior(density)[volume > 0], volume[volume > 0]
        order = np.argsort(-values)
        return values[order], np.append(0, np.cumsum(volume[order]))
