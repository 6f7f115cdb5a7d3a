"""The equation of state applied to fields: buoyancy, and where the water is unstable."""

import numpy as np

from modesplit.kernels import Tile, by_kind, callable_in_kernels, row, spare, tiled
from modesplit.models.ocean import seawater
from modesplit.models.ocean.seawater import EquationOfState

callable_in_kernels(seawater.polynomial, seawater.depth_powers)
buoyancy_of = by_kind(
    {seawater.Linear: seawater.linear_buoyancy, seawater.Teos10: seawater.teos10_buoyancy}
)


@tiled
def set_buoyancy(
    tile: Tile,
    water: EquationOfState,
    thickness: np.ndarray,
    active: tuple[np.ndarray, np.ndarray],
    buoyancy: np.ndarray,
) -> None:
    """The buoyancy of temperature and salinity, at the resting depth of each centre.

    Layers of no thickness give the potential buoyancy.
    """
    top = spare(tile, 0)
    for i in range(tile.points):
        top[i] = 0.0
    for level in range(len(buoyancy)):
        temperature, salinity = row(active[0], level, tile), row(active[1], level, tile)
        resting, result = row(thickness, level, tile), row(buoyancy, level, tile)
        for i in range(tile.points):
            result[i] = buoyancy_of(water, temperature[i], salinity[i], top[i] + 0.5 * resting[i])
        if depends_on_depth(water):
            for i in range(tile.points):
                top[i] += resting[i]


depends_on_depth = by_kind({seawater.Linear: lambda _: False, seawater.Teos10: lambda _: True})


@tiled
def set_convection(
    tile: Tile,
    water: EquationOfState,
    thickness: np.ndarray,
    active: tuple[np.ndarray, np.ndarray],
    diffusivity: float,
    mixing: np.ndarray,
) -> None:
    """The diffusivity below each cell that, at their interface, is denser than the next."""
    depth = spare(tile, 0)
    for i in range(tile.points):
        depth[i] = 0.0
    for level in range(len(mixing)):
        temperature, salinity = row(active[0], level, tile), row(active[1], level, tile)
        next_temperature = row(active[0], level + 1, tile)
        next_salinity = row(active[1], level + 1, tile)
        resting, result = row(thickness, level, tile), row(mixing, level, tile)
        for i in range(tile.points):
            depth[i] += resting[i]
            upper = buoyancy_of(water, temperature[i], salinity[i], depth[i])
            lower = buoyancy_of(water, next_temperature[i], next_salinity[i], depth[i])
            result[i] = diffusivity if upper < lower else 0.0
