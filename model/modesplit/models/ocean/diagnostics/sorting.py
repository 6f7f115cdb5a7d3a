"""The fluid sorted by density into the basin's real shape."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from modesplit.grid.geometry import Geometry
from modesplit.grid.slabs import levels_of, slabs_of
from modesplit.parallel.sorting import Pile

_PARCELS_AT_A_TIME = 2**15
# Gives some levels of a field, with its halo.
Reader = Callable[[slice], np.ndarray]


class Profile(NamedTuple):
    """A resting buoyancy, linear between nodes whose heights rise."""

    heights: np.ndarray
    buoyancy: np.ndarray

    def with_slopes(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The heights, the buoyancy, and its slope above each node, each as a row for kernels."""
        slopes = np.diff(self.buoyancy) / np.diff(self.heights)
        return self.heights[None], self.buoyancy[None], np.append(slopes, 0.0)[None]


class Hypsometry:
    """The basin's volume, and its moment ∫ z dV, below each height above its deepest point."""

    def __init__(self, geometry: Geometry) -> None:
        self._geometry = geometry
        area, depth = (
            geometry.mesh.interior(field).astype(float) for field in (geometry.area, geometry.depth)
        )
        self._team, self.deepest = geometry.mesh.team, geometry.deepest
        floors, areas = _by_floor(self.deepest - depth[depth > 0], area[depth > 0])
        everywhere = np.concatenate(self._team.everyone(np.array([floors, areas])), axis=1)
        self._floors, areas = _by_floor(*everywhere)
        self._areas = np.cumsum(areas)
        slabs = self._areas[:-1] * np.diff(self._floors)
        self._volumes = np.append(0, np.cumsum(slabs))
        self._moments = np.append(0, np.cumsum(slabs * (self._floors[:-1] + self._floors[1:]) / 2))

    def reference_moment(self, density: Reader, stretch: np.ndarray) -> float:
        """∫ density × height dV once the densest water lies deepest (Winters et al. 1995)."""
        return -self._moment_of(self._sorted(lambda levels: -density(levels), stretch))

    def sorted_moment(self, buoyancy: np.ndarray, volumes: np.ndarray) -> float:
        """∫ buoyancy × height dV of any parcels, once sorted. Both arrays are overwritten."""
        return self._moment_of(Pile(self._team, buoyancy, volumes))

    def _moment_of(self, pile: Pile) -> float:
        total = 0.0
        for first in range(0, len(pile.keys), _PARCELS_AT_A_TIME):
            last = first + _PARCELS_AT_A_TIME
            moments = self._moment_below(pile.filled[first : last + 1])
            total += (pile.keys[first:last] * np.diff(moments)).sum()
        return float(self._team.sum(total))

    def rest(self, buoyancy: Reader) -> tuple[Profile, np.ndarray]:
        """The sorted buoyancy: as a profile through each level's mean, and each cell's excess.

        Over an uneven bottom, cells lie between the levels. Taking off their excess leaves any
        resting stratification with no available energy. The profile goes on past the surface and
        the bottom at its last slopes, so that a linear one stays linear for every parcel.
        """
        geometry, layers = self._geometry, self._geometry.layers
        volume = geometry.own_points("temperature", geometry.volume_of("temperature"))
        own_heights = geometry.resting_heights("temperature")
        if not geometry.is_uneven:  # All cells of a level lie at one height, so they are merged.
            volume = volume.sum(axis=(1, 2), keepdims=True, dtype=float)
        wet = volume > 0
        own_heights = np.broadcast_to(own_heights, wet.shape)[wet].astype(float, copy=False)
        rounded = np.round(own_heights / self.deepest, 12)
        places = Pile(
            self._team, rounded.copy(), volume[wet].astype(float, copy=False), own_heights
        )
        water = self._sorted(buoyancy)
        # Fill the places from the bottom up with the sorted water, and take each place's mean.
        (heights,), room = places.labels, places.volumes
        least = -self._team.largest(-water.keys[:1])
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

    def _moment_below(self, filled: np.ndarray) -> np.ndarray:
        flat = len(self._floors) == 1
        slab = 0 if flat else np.searchsorted(self._volumes, filled, side="right") - 1
        extra = filled - self._volumes[slab]
        return self._moments[slab] + extra * (self._floors[slab] + extra / self._areas[slab] / 2)

    def _sorted(self, buoyancy: Reader, stretch: np.ndarray | float = 1.0) -> Pile:
        """The parcels, densest first."""
        geometry, mesh, count = self._geometry, self._geometry.mesh, 0
        keys, volumes = (np.empty(geometry.layers.count * mesh.ny * mesh.nx) for _ in range(2))
        for levels in slabs_of(geometry):
            values, thickness = buoyancy(levels), levels_of(geometry.layers.thickness, levels)
            volume = mesh.interior(np.multiply(geometry.area, thickness, dtype=float) * stretch)
            wet = np.broadcast_to(volume > 0, (len(values), *volume.shape[1:]))
            first, count = count, count + int(np.count_nonzero(wet))
            keys[first:count] = mesh.interior(values)[wet]
            volumes[first:count] = np.broadcast_to(volume, wet.shape)[wet]
        return Pile(self._team, keys[:count], volumes[:count])


def _by_floor(floors: np.ndarray, areas: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    distinct, group = np.unique(floors, return_inverse=True)
    return distinct, np.bincount(group, areas)
