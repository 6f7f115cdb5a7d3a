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

    def rest(self, buoyancy: np.ndarray) -> tuple[Profile, np.ndarray]:
        """The sorted buoyancy: as a profile through each level's mean, and each cell's excess.

        Over an uneven bottom, cells lie between the levels. Taking off their excess leaves any
        resting stratification with no available energy. The profile goes on past the surface and
        the bottom at its last slopes, so that a linear one stays linear for every parcel.
        """
        geometry, layers = self._geometry, self._geometry.layers
        volume = geometry.own_points("temperature", geometry.volume_of("temperature"))
        wet = volume > 0
        own_heights = np.broadcast_to(geometry.resting_heights("temperature"), wet.shape)[wet]
        rounded = np.round(own_heights / self.deepest, 12)
        _, first, group = np.unique(rounded, return_index=True, return_inverse=True)
        heights, room = own_heights[first], np.bincount(group, volume[wet])
        values, filled = self._sorted(-buoyancy, np.ones(1))
        content = np.append(0, np.cumsum(np.diff(filled) * (values - values[0])))
        settled = (
            -values[0] - np.diff(np.interp(np.append(0, np.cumsum(room)), filled, content)) / room
        )
        _, level = np.unique(np.searchsorted(layers.interfaces[::-1], heights), return_inverse=True)
        nodes, means = (
            np.bincount(level, room * each) / np.bincount(level, room)
            for each in (heights, settled)
        )
        means = np.maximum.accumulate(means)
        rises = self.deepest * np.diff(means) / np.diff(nodes) if len(means) > 1 else np.zeros(1)
        profile = Profile(
            np.concatenate([[nodes[0] - self.deepest], nodes, [nodes[-1] + self.deepest]]),
            np.concatenate([[means[0] - rises[0]], means, [means[-1] + rises[-1]]]),
        )
        excess = geometry.mesh.zeros(layers.count if geometry.is_uneven else 1)
        if geometry.is_uneven:
            geometry.mesh.interior(excess)[wet] = (settled - np.interp(heights, *profile))[group]
        return profile, excess

    def _sorted(self, density: np.ndarray, stretch: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The parcels' densities, densest first, and the volume filled before and after each."""
        geometry = self._geometry
        volume = geometry.own_points("temperature", geometry.volume_of("temperature") * stretch)
        values, volume = geometry.mesh.interior(density)[volume > 0], volume[volume > 0]
        order = np.argsort(-values)
        return values[order], np.append(0, np.cumsum(volume[order]))
