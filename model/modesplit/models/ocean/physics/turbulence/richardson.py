"""Mixing by the gradient Richardson number, Ri = N²/M² (Pacanowski and Philander 1981).

    ν = ν₀ / (1 + 5 Ri)² + ν_background
    κ = ν / (1 + 5 Ri) + κ_background

Where the water is not stably stratified, Ri counts as zero.
"""

from typing import NamedTuple

import numpy as np

from modesplit.kernels import Frozen, Row, Tile, packs, row, scratch, tiled, where
from modesplit.models.ocean.physics.turbulence.gradients import (
    Columns,
    Flow,
    GradientRows,
    set_gradients,
)

_SENSITIVITY = 5.0
_TINY = 1e-30  # In s⁻². It keeps 0/0 out of water that has neither shear nor stratification.


class RichardsonRows(NamedTuple):
    """M² and N² at one interface."""

    gradients: GradientRows
    shear: Row
    stratification: Row


@tiled
def set_richardson_mixing(
    tile: Tile,
    columns: Frozen[Columns],
    flow: Flow,
    neutral: float,
    background: float,
    viscosities: np.ndarray,
    diffusivities: np.ndarray,
) -> None:
    """Set what ν and κ add to their backgrounds, given the `neutral` ν₀ and ν's `background`."""
    rows = scratch(tile, RichardsonRows)
    for level in range(len(viscosities) - 1):
        set_gradients(tile, rows.gradients, columns, flow, level, rows.shear, rows.stratification)
        viscosity, diffusivity = row(viscosities, level, tile), row(diffusivities, level, tile)
        inverse_gap = row(columns.cells.inverse_gap, level, tile)
        for i in packs(0, tile.points):
            shear = rows.shear[i] + _TINY
            damping = shear / (shear + _SENSITIVITY * max(rows.stratification[i], 0.0))
            damping = where(inverse_gap[i] > 0.0, damping, 0.0)
            viscosity[i] = neutral * damping * damping
            diffusivity[i] = (viscosity[i] + background) * damping
