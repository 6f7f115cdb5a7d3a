"""The baroclinic pressure gradient, level by level from the surface down.

The force is −(∇φ − b ∇z) along the layers, where ∂φ/∂z = b and φ = 0 at the surface. With the
trapezoidal rule this is the standard density Jacobian (Song 1998). It is bilinear in b and z, and
exact for a linear b(z) but for the upper half of the top layer. `grid/operators.py` draws the
indexing.
"""

from typing import NamedTuple

import numpy as np

from modesplit.grid.geometry import Component
from modesplit.grid.operators import mean_below
from modesplit.kernels import Frozen, Row, Tile, compiled, packs, prefetch, row
from modesplit.models.ocean.layout import Basin
from modesplit.models.ocean.physics.density import buoyancy_of, depends_on_depth
from modesplit.models.ocean.seawater import EquationOfState


class PressureRows(NamedTuple):
    """Scratch rows: b, φ and z at the centres of the level last reached, and the layers' stretch.

    `depth` is that of the level's floor at rest.
    """

    buoyancy: Row
    potential: Row
    height: Row
    stretch: Row
    depth: Row


@compiled
def begin_pressure(
    tile: Tile, column: PressureRows, basin: Frozen[Basin], eta: Row, resting: float
) -> None:
    """Start at a surface η, on layers `resting` + η/H times as thick as at rest."""
    inverse_depth = row(basin.inverse_depth, 0, tile)
    stride = basin.tracer_cells.stride
    for i in packs(-stride, tile.points + stride + 1):
        column.potential[i], column.height[i], column.depth[i] = 0.0, eta[i], 0.0
        column.stretch[i] = resting + eta[i] * inverse_depth[i]


@compiled
def integrate_pressure(
    tile: Tile,
    column: PressureRows,
    basin: Frozen[Basin],
    water: EquationOfState,
    thickness: np.ndarray,
    temperature: np.ndarray,
    salinity: np.ndarray,
    level: int,
) -> None:
    """Integrate the hydrostatic balance down to a level's centres.

        Δz = stretch × (h[k − 1] + h[k]) / 2
        z[k] = z[k − 1] − Δz
        φ[k] = φ[k − 1] − (b[k − 1] + b[k]) Δz / 2

    The top level starts from the surface, with Δz = stretch × h / 2 and its own b. The
    `thickness` h is the layers' `spans`, so that z follows an s-coordinate's centres too.
    """
    _, v = basin.components
    half = 0.25 if level == 0 else 0.5
    upper, lower = row(thickness, level - 1, tile), row(thickness, level, tile)
    warmth, salt = row(temperature, level, tile), row(salinity, level, tile)
    next_warmth, next_salt = row(temperature, level + 1, tile), row(salinity, level + 1, tile)
    for i in packs(-v.along, tile.points + v.to_face):
        prefetch(next_warmth, i)
        prefetch(next_salt, i)
        depth = column.depth[i] + 0.5 * lower[i]
        here = buoyancy_of(water, warmth[i], salt[i], depth)
        above = column.buoyancy[i] if level > 0 else here
        distance = half * (upper[i] + lower[i]) * column.stretch[i]
        column.height[i] -= distance
        column.potential[i] -= 0.5 * (above + here) * distance
        column.buoyancy[i] = here
        if depends_on_depth(water):
            column.depth[i] += lower[i]


@compiled
def set_differences(
    tile: Tile, column: PressureRows, component: Component, difference: Row, adding: bool
) -> None:
    """difference = δφ − mean(b) δz across one direction's faces, or += if `adding`."""
    along = component.along
    for i in packs(0, tile.points + component.to_face):
        rise = column.height[i] - column.height[i - along]
        drop = column.potential[i] - column.potential[i - along]
        own = drop - mean_below(column.buoyancy, i, along) * rise
        difference[i] = difference[i] + own if adding else own
