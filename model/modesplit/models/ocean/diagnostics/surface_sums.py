"""The sums over the surface that are taken after every step."""

import math
from typing import NamedTuple

import numpy as np

from modesplit.grid.mesh import Mesh
from modesplit.kernels import Tile, inlined, make_tiling, row, row_at, tiled
from modesplit.models.ocean.state import STIRRING, OceanState

# Each sum is kept in this many parts, so that the loop vectorises and keeps a fixed order.
_PARTIAL_SUMS = 64
# The rows of the array that holds those parts.
_SUMS = _VOLUME, _SQUARES, _LEAST_STRETCH, _STIRRING = range(4)


class SurfaceSums(NamedTuple):
    """∫ (η − its mean)² dA, the smallest stretch, and the energy that the forcing could release."""

    variance: float
    least_stretch: float
    stirring: float


class SurfaceSummer:
    """Takes the sums in one pass over the surface and one message between the ranks.

    Heights are measured from one wet point, so the variance loses no digits if the mean is large.
    """

    def __init__(self, mesh: Mesh, area: np.ndarray, stirred_area: np.ndarray) -> None:
        """`area` is zero on land and in the halo. `stirred_area` also has the open edges."""
        self._stirred_area = stirred_area
        self._team, self._area, self._own_area = mesh.team, area, float(area.sum())
        self._tiling, self._origin = make_tiling(0, mesh.size), int(area.argmax())
        self._sums = np.zeros((len(_SUMS), _PARTIAL_SUMS))

    def __call__(self, state: OceanState) -> SurfaceSums:
        _sum_surface(
            self._tiling,
            self._area,
            self._stirred_area,
            self._origin,
            state.eta,
            state.stretch,
            state.supplied,
            self._sums,
        )
        volume, squares, least, stirring = self._sums[:, 0].tolist()
        rise = volume / self._own_area if self._own_area else 0.0
        own = SurfaceSums(squares - rise * volume, least, stirring)
        if self._team.size == 1:
            return own
        origin = float(state.eta[0, self._origin])
        areas, means, variances, leasts, stirrings = np.transpose(
            self._team.everyone((self._own_area, origin + rise, *own))
        )
        between = (areas * np.square(means - np.average(means, weights=areas))).sum()
        return SurfaceSums(variances.sum() + between, leasts.min(), stirrings.sum())


@tiled
def _sum_surface(
    tile: Tile,
    areas: np.ndarray,
    stirred_areas: np.ndarray,
    origin: int,
    etas: np.ndarray,
    stretches: np.ndarray,
    supplied: np.ndarray,
    results: np.ndarray,
) -> None:
    """Add up Σ area × η, Σ area × η² and the stirring, and find the smallest stretch.

    η is measured from its value at `origin`. One thread takes the tiles in turn, and each tile
    leaves the totals so far in the first column of `results`.
    """
    area, eta, stretch = row(areas, 0, tile), row(etas, 0, tile), row(stretches, 0, tile)
    volume, squares = row_at(results, _VOLUME, 0), row_at(results, _SQUARES, 0)
    least, stirring = row_at(results, _LEAST_STRETCH, 0), row_at(results, _STIRRING, 0)
    level = np.float64(row_at(etas, 0, 0)[origin])
    for i in range(1 if tile.first > 0 else 0, _PARTIAL_SUMS):
        volume[i], squares[i], least[i], stirring[i] = 0.0, 0.0, math.inf, 0.0
    for first in range(0, tile.points, _PARTIAL_SUMS):
        count = min(_PARTIAL_SUMS, tile.points - first)
        for i in range(count):
            rise = eta[first + i] - level
            volume[i] += area[first + i] * rise
            squares[i] += area[first + i] * rise * rise
            least[i] = _smaller(least[i], stretch[first + i])
        for i in range(count if len(supplied) else 0):
            stirred_area = row(stirred_areas, 0, tile)[first + i]
            stirring[i] += stirred_area * row(supplied, STIRRING, tile)[first + i]
    for i in range(1, _PARTIAL_SUMS):
        volume[0] += volume[i]
        squares[0] += squares[i]
        stirring[0] += stirring[i]
        least[0] = _smaller(least[0], least[i])


@inlined
def _smaller(first: float, second: float) -> float:
    """The smaller of two numbers, or NaN if either is NaN."""
    return second if (second < first) | (second != second) else first
