"""The speeds that limit the steps."""

import math
from typing import NamedTuple

import numpy as np

from modesplit.grid.geometry import Geometry
from modesplit.grid.matrices import surface_laplacian
from modesplit.grid.mesh import quotient
from modesplit.settings import Settings
from modesplit.stepping.clock import count_steps

_SUBSTEP_LIMITS = {"forward_backward": 2.0, "ab3_am4": 1.78, "leapfrog": 1.0}
_SAFETY = 0.75
# The sub-cycle's Coriolis force amplifies by about (f Δτ)⁴ / 4 a substep: 2e-6 at this angle.
_LARGEST_TURN = 0.05


def inverse_spacing(geometry: Geometry) -> np.ndarray:
    """√(1/Δx² + 1/Δy²) of each column, leaving out a direction that has one cell."""
    mesh = geometry.mesh
    dx, dy = mesh.sizes()
    return np.hypot((mesh.nx > 1) / dx, (mesh.ny > 1) / dy) * (geometry.depth > 0)


class SurfaceWaves:
    """The fastest surface waves that the grid holds, and the substeps that they need."""

    def __init__(self, settings: Settings, geometry: Geometry, eta: np.ndarray) -> None:
        self._settings, mesh = settings.free_surface, geometry.mesh
        deepening = 0.0 if settings.physics.linear else np.abs(eta * geometry.inverse_depth).max()
        gravity = settings.physics.gravity * (1 + deepening)
        self.rotation = float(np.abs(mesh.interior(mesh.coriolis_parameter())).max())
        # Gershgorin's bound: 4gH/Δ² per direction on the C grid, and gH/Δ² inside the A grid.
        squared = gravity * abs(surface_laplacian(geometry)).sum(axis=1).max()
        self.frequency = math.sqrt(squared + self.rotation**2)
        self.crossing_rate = float(
            (np.sqrt(gravity * geometry.depth) * inverse_spacing(geometry)).max()
        )

    def substeps(self, dt: float) -> int:
        """How many substeps span one step."""
        if self._settings.method != "split_explicit":
            return 1
        if self._settings.substeps != "auto":
            return self._settings.substeps
        limit = _SAFETY * _SUBSTEP_LIMITS[self._settings.substepper]
        return count_steps(dt * max(self.frequency / limit, self.rotation / _LARGEST_TURN), 1.0)


def internal_wave_speed(geometry: Geometry, buoyancy: np.ndarray) -> float:
    """The first baroclinic mode's speed under a rigid lid, in the most stratified column.

    c² is the largest eigenvalue of G Δb, where Δb are the steps in buoyancy at the interfaces and
    G is the Green's function of −∂z². The trace of that matrix picks the column.
    """
    thickness = geometry.layers.every_level(geometry.layers.thickness)
    steps = np.maximum(buoyancy[:-1] - buoyancy[1:], 0) * (thickness[1:] > 0)
    if not steps.any():
        return 0.0
    above = np.cumsum(thickness[:-1], axis=0)
    below = quotient(geometry.depth - above, geometry.depth)
    column = np.argmax((steps * above * below).sum(axis=0))
    green = np.minimum.outer(above[:, column], above[:, column])
    green *= np.minimum.outer(below[:, column], below[:, column])
    roots = np.sqrt(steps[:, column])
    return math.sqrt(np.linalg.eigvalsh(green * np.outer(roots, roots))[-1])


class Rates(NamedTuple):
    """The fastest frequency of the explicitly stepped waves, and the fastest decay by mixing."""

    waves: float
    mixing: float

    @property
    def total(self) -> float:
        """Their sum, with the decay counted at its weight in forward Euler's limit."""
        return self.waves + self.mixing / 2


def explicit_rates(
    settings: Settings,
    geometry: Geometry,
    surface: SurfaceWaves,
    internal_speed: float,
    restoring: float,
) -> Rates:
    """What the long step must resolve, apart from advection."""
    physics, fineness = settings.physics, inverse_spacing(geometry).max()
    if settings.free_surface.method == "explicit":
        waves = surface.frequency
    elif geometry.mesh.staggered:  # Rotation does not act on the shortest waves.
        waves = max(2 * internal_speed * fineness, surface.rotation)
    else:
        waves = math.hypot(internal_speed * fineness, surface.rotation)
    mixing = 4 * max(physics.horizontal_viscosity, physics.horizontal_diffusivity) * fineness**2
    mixing += 16 * physics.biharmonic_viscosity * fineness**4 + restoring
    if settings.time.stiff == "explicit":
        cells = geometry.tracer_cells
        diffusivity = physics.vertical_diffusivity + physics.convective_diffusivity
        sharpness = (cells.inverse_thickness * cells.inverse_gap).max() * (
            geometry.layers.count > 1
        )
        mixing += 4 * max(physics.vertical_viscosity, diffusivity) * sharpness
        mixing += physics.linear_drag * cells.inverse_thickness.max()
    return Rates(float(waves), float(mixing))
