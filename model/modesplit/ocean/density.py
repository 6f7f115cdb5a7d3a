"""The equation of state, as buoyancy b = −g (ρ − ρ0) / ρ0."""

from collections.abc import Sequence

import numpy as np

from modesplit.kernels import Tile, Tiling, held, row, tiled
from modesplit.settings import Physics


def set_buoyancy(
    tiling: Tiling, physics: Physics, tracers: Sequence[np.ndarray], buoyancy: np.ndarray
) -> None:
    """b = g α (T − T0)."""
    slope = physics.gravity * physics.thermal_expansion
    _linear(tiling, slope, physics.reference_temperature, tracers[0], buoyancy)


@tiled
def _linear(
    tile: Tile, slope: float, reference: float, temperature: np.ndarray, buoyancy: np.ndarray
) -> None:
    for level in range(len(buoyancy)):
        values, result = row(temperature, level, tile), held(buoyancy, level, tile)
        for i in range(tile.points):
            result[i] = slope * (values[i] - reference)
