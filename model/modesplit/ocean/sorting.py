"""The fluid sorted by density into the basin's real shape."""

from typing import NamedTuple

import numpy as np

from modesplit.grid.geometry import Geometry
from modesplit.ranks.sorting import Pile


class Profile(NamedTuple):
    """A resting buoyancy, linear between nodes whose heights rise."""

    heights: np.ndarray
    buoyancy: np.ndarray


class Hypsometry:
    """The basin's volume, and its moment ∫ z dV, below each height above its deepest point."""

    def __init__(self, geometry: Geometry) -> None:
        self._geometry = geometry
        area, depth = (geometry.mesh.interior(field) for field in (geometry.area, geometry.depth))
        self._team, self.deepest = geometry.mesh.team, geometry.deepest
        floors, areas = _by_floor(self.deepest - depth[depth > 0], area[depth > 0])
        everywhere = np.concatenate(self._team.everyone(np.array([floors, areas])), axis=1)
        self._floors, areas = _by_floor(*everywhere)
        self._areas = np.cumsum(areas)
        slabs = self._areas[:-1] * np.diff(self._floors)
        self._volumes = np.append(0, np.cumsum(slabs))
        self._moments = np.append(0, np.cumsum(slabs * (self._floors[:-1] + self._floors[1:]) / 2))

    def reference_moment(self, density: np.ndarray, stretch: np.ndarray) -> float:
        """∫ density × height dV once the densest water lies deepest (Winters et al. 1995)."""
        pile = self._sorted(-density, stretch)
        filled = pile.filled
        slab = np.searchsorted(self._volumes, filled, side="right") - 1
        extra = filled - self._volumes[slab]
        moment = self._moments[slab] + extra * (self._floors[slab] + extra / self._areas[slab] / 2)
        return float(-self._team.sum((pile.keys * np.diff(moment)).sum()))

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
        places, water = Pile(self._team, rounded, volume[wet], own_heights), self._sorted(buoyancy)
        heights, room, least = places.labels, places.volumes, -self._team.largest(-water.keys)
        content = water.running_total(water.volumes * (water.keys - least))
        below = water.ask(
            water.filled, places.filled, lambda filled: np.interp(filled, water.filled, content)
        )
        settled = least + np.diff(below) / room
        level = np.searchsorted(layers.interfaces[::-1], heights)
        sums = [np.bincount(level, room * each, layers.count + 2) for each in (1, heights, settled)]
        weight, *totals = self._team.sum(np.array(sums))
        nodes, means = (total[weight > 0] / weight[weight > 0] for total in totals)
        means = np.maximum.accumulate(means)
        rises = self.deepest * np.diff(means) / np.diff(nodes) if len(means) > 1 else np.zeros(1)
        profile = Profile(
            np.concatenate([[nodes[0] - self.deepest], nodes, [nodes[-1] + self.deepest]]),
            np.concatenate([[means[0] - rises[0]], means, [means[-1] + rises[-1]]]),
        )
        excess = geometry.mesh.zeros(layers.count if geometry.is_uneven else 1)
        if geometry.is_uneven:
            own = settled - np.interp(heights, *profile)
            geometry.mesh.interior(excess)[wet] = places.ask(
                places.keys, rounded, lambda keys: own[np.searchsorted(places.keys, keys)]
            )
        return profile, excess

    def _sorted(self, buoyancy: np.ndarray, stretch: np.ndarray | float = 1.0) -> Pile:
        """The parcels, densest first."""
        geometry = self._geometry
        volume = geometry.own_points("temperature", geometry.volume_of("temperature") * stretch)
        return Pile(self._team, geometry.mesh.interior(buoyancy)[volume > 0], volume[volume > 0])


def _by_floor(floors: np.ndarray, areas: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    distinct, group = np.unique(floors, return_inverse=True)
    return distinct, np.bincount(group, areas)
