"""The fastest surface waves on the grid, which set the length of a substep."""

import math

import numpy as np

from modesplit.grid.geometry import Geometry
from modesplit.grid.matrices import largest_row_sum
from modesplit.models.ocean.free_surface.averaging import fewest_averaged
from modesplit.models.ocean.free_surface.substeppers import SUBSTEPPERS
from modesplit.settings import Settings
from modesplit.stepping.clock import count_steps

_SAFETY = 0.75
# The sub-cycle's Coriolis force amplifies by about (f Δτ)⁴ / 4 a substep: 2e-6 at this angle.
_LARGEST_TURN = 0.05


def inverse_spacing(geometry: Geometry) -> np.ndarray:
    """√(1/Δx² + 1/Δy²) of each column, leaving out a direction that has one cell."""
    mesh = geometry.mesh
    dx, dy = mesh.sizes()
    ny, nx = mesh.block.cells
    return np.hypot((nx > 1) / dx, (ny > 1) / dy) * (geometry.depth > 0)


class SurfaceWaves:
    """The fastest surface waves that the grid holds, and the substeps that they need."""

    def __init__(self, settings: Settings, geometry: Geometry, eta: np.ndarray) -> None:
        self._settings, mesh = settings.free_surface, geometry.mesh
        largest = mesh.team.largest
        deepening = 0.0 if settings.physics.linear else largest(abs(eta * geometry.inverse_depth))
        gravity = settings.physics.gravity * (1 + deepening)
        self.rotation = largest(np.abs(mesh.interior(mesh.coriolis_parameter())))
        # Gershgorin's bound: 4gH/Δ² per direction on the C grid, and gH/Δ² inside the A grid.
        squared = gravity * largest_row_sum(geometry)
        self.frequency = math.sqrt(squared + self.rotation**2)
        self.crossing_rate = largest(np.sqrt(gravity * geometry.depth) * inverse_spacing(geometry))
        if settings.free_surface.is_rigid:
            self.crossing_rate = 0.0

    def substeps(self, dt: float) -> int:
        """How many substeps span one step."""
        if self._settings.method != "split_explicit":
            return 1
        if self._settings.substeps != "auto":
            return self._settings.substeps
        substepper = SUBSTEPPERS[self._settings.substepper]
        limit = _SAFETY * substepper.limit(self._settings)
        needed = dt * max(self.frequency / limit, self.rotation / _LARGEST_TURN)
        fewest = max(fewest_averaged(self._settings), substepper.fewest_substeps(self._settings))
        return max(count_steps(needed, 1.0), fewest)
