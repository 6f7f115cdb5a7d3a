"""The equation of state applied to fields: buoyancy, and where the water is unstable."""

from typing import NamedTuple

import numpy as np

from modesplit.kernels import Row, Tile, by_kind, callable_in_kernels, row, scratch, tiled
from modesplit.models.ocean import seawater
from modesplit.models.ocean.seawater import EquationOfState

callable_in_kernels(seawater.polynomial, seawater.depth_powers)
buoyancy_of = by_kind(
    {seawater.Linear: seawater.linear_buoyancy, seawater.Teos10: seawater.teos10_buoyancy}
)
depends_on_depth = by_kind({seawater.Linear: lambda _: False, seawater.Teos10: lambda _: True})


class _Rows(NamedTuple):
    """The resting depth of the interface that a column has reached."""

    depth: Row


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
    temperatures, salinities = active
    top = scratch(tile, _Rows).depth
    for i in range(tile.points):
        top[i] = 0.0
    for level in range(len(buoyancy)):
        temperature, salinity = row(temperatures, level, tile), row(salinities, level, tile)
        resting, result = row(thickness, level, tile), row(buoyancy, level, tile)
        for i in range(tile.points):
            result[i] = buoyancy_of(water, temperature[i], salinity[i], top[i] + 0.5 * resting[i])
        if depends_on_depth(water):
            for i in range(tile.points):
                top[i] += resting[i]


@tiled
def set_convection(
    tile: Tile,
    water: EquationOfState,
    thickness: np.ndarray,
    active: tuple[np.ndarray, np.ndarray],
    diffusivity: float,
    mixing: np.ndarray,
) -> None:
    """Convective adjustment: mixing[k] = diffusivity where b[k] < b[k + 1], and 0 elsewhere.

    Both buoyancies are taken at the depth of the interface between the two cells.
    """
    temperatures, salinities = active
    depth = scratch(tile, _Rows).depth
    for i in range(tile.points):
        depth[i] = 0.0
    for level in range(len(mixing)):
        temperature, salinity = row(temperatures, level, tile), row(salinities, level, tile)
        next_temperature = row(temperatures, level + 1, tile)
        next_salinity = row(salinities, level + 1, tile)
        resting, result = row(thickness, level, tile), row(mixing, level, tile)
        for i in range(tile.points):
            depth[i] += resting[i]
            upper = buoyancy_of(water, temperature[i], salinity[i], depth[i])
            lower = buoyancy_of(water, next_temperature[i], next_salinity[i], depth[i])
            result[i] = diffusivity if upper < lower else 0.0
