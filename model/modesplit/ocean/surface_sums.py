"""The sums over the surface that are taken after every step."""

import math
from typing import NamedTuple

import numpy as np

from modesplit.grid.mesh import Mesh
from modesplit.kernels import Tile, make_tiling, row, row_at, tiled
from modesplit.ocean.state import STIRRING, OceanState


class SurfaceSums(NamedTuple):
    """∫ (η − its mean)² dA, the smallest stretch, and the energy that the forcing could release."""

    variance: float
    least_stretch: float
    stirring: float


class SurfaceSummer:
    """One pass over the surface, and one message between the ranks, with ordinary rounding.

    Heights count from that of one wet point, so a raised mean costs the variance no digits.
    """

    def __init__(self, mesh: Mesh, area: np.ndarray) -> None:
        """`area` is zero on land and in the halo."""
        self._team, self._area, self._own_area = mesh.team, area, float(area.sum())
        self._tiling, self._origin = make_tiling(0, mesh.size), int(area.argmax())
        self._sums = np.zeros((1, 5))

    def __call__(self, state: OceanState) -> SurfaceSums:
        _sum_surface(
            self._tiling, self._area, self._origin, state.surface, state.supplied, self._sums
        )
        origin, volume, squares, least, stirring = self._sums.tolist()[0]
        rise = volume / self._own_area if self._own_area else 0.0
        own = SurfaceSums(squares - rise * volume, least, stirring)
        if self._team.size == 1:
            return own
        areas, means, variances, leasts, stirrings = np.transpose(
            self._team.everyone((self._own_area, origin + rise, *own))
        )
        between = (areas * np.square(means - np.average(means, weights=areas))).sum()
        return SurfaceSums(variances.sum() + between, leasts.min(), stirrings.sum())


@tiled
def _sum_surface(
    tile: Tile,
    areas: np.ndarray,
    origin: int,
    surface: np.ndarray,
    supplied: np.ndarray,
    results: np.ndarray,
) -> None:
    """For one lane. The least stretch is NaN if any is."""
    area, eta, stretch = row(areas, 0, tile), row(surface, 0, tile), row(surface, 1, tile)
    sums = row_at(results, 0, 0)
    if tile.first == 0:
        sums[0] = row_at(surface, 0, 0)[origin]
        sums[1], sums[2], sums[3], sums[4] = 0.0, 0.0, math.inf, 0.0
    level, volume, squares, least, stirring = sums[0], sums[1], sums[2], sums[3], sums[4]
    defined = True
    for i in range(tile.points):
        rise = eta[i] - level
        volume += area[i] * rise
        squares += area[i] * rise * rise
        least = stretch[i] if stretch[i] < least else least
        defined &= stretch[i] == stretch[i]
    if len(supplied):
        for i in range(tile.points):
            stirring += area[i] * row(supplied, STIRRING, tile)[i]
    sums[1], sums[2], sums[3], sums[4] = volume, squares, least if defined else math.nan, stirring
