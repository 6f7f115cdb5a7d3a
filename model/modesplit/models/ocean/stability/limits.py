"""The speeds that limit the steps."""

import math
from typing import NamedTuple

import numpy as np

from modesplit.grid.geometry import Geometry
from modesplit.grid.mesh import quotient
from modesplit.models.ocean.free_surface.surface_waves import SurfaceWaves, inverse_spacing
from modesplit.settings import Settings, Staggering


def internal_wave_speed(geometry: Geometry, buoyancy: np.ndarray) -> float:
    """The first baroclinic mode's speed under a rigid lid, in the most stratified column.

    c² is the largest eigenvalue of G Δb, where Δb are the steps in buoyancy at the interfaces and
    G is the Green's function of −∂z². The trace of that matrix picks the column.
    """
    thickness = geometry.own_points("temperature", geometry.layers.thickness)
    if len(thickness) == 1:
        return 0.0
    buoyancy, depth = geometry.mesh.interior(buoyancy), geometry.mesh.interior(geometry.depth)[0]
    traces, above = np.zeros((2, *depth.shape))
    inverse_depth = quotient(1.0, depth)
    for level in range(len(thickness) - 1):
        above += thickness[level]
        step = _steps(buoyancy[level : level + 2], thickness[level : level + 2])[0]
        traces += step * above * ((depth - above) * inverse_depth)
    j, i = np.unravel_index(np.argmax(traces), depth.shape)
    place = -j - geometry.mesh.corner[0], -i - geometry.mesh.corner[1]
    steps = _steps(buoyancy[:, j, i], thickness[:, j, i])
    above = np.cumsum(thickness[:-1, j, i], dtype=float)
    own = traces[j, i], place, steps, above, quotient(depth[j, i] - above, depth[j, i])
    trace, _, steps, above, below = max(geometry.mesh.team.everyone(own), key=lambda own: own[:2])
    if not 0 < trace < math.inf:
        return 0.0
    green = np.minimum.outer(above, above) * np.minimum.outer(below, below)
    return math.sqrt(np.linalg.eigvalsh(green * np.outer(np.sqrt(steps), np.sqrt(steps)))[-1])


def limiting_wave_speed(settings: Settings, geometry: Geometry, buoyancy: np.ndarray) -> float:
    """A bound on the speed of the grid's shortest internal waves, whose wavenumber is K.

    Vertical inertia slows them: 1/ω² ≥ 1/(cK)² + 1/N², for the largest N.
    """
    speed, mesh = internal_wave_speed(geometry, buoyancy), geometry.mesh
    if settings.physics.hydrostatic or not speed:
        return speed
    gaps = geometry.layers.every_level(geometry.tracer_cells.inverse_gap)
    squared = max(
        mesh.interior(((buoyancy[level] - buoyancy[level + 1]) * gaps[level])[None]).max()
        for level in range(len(buoyancy) - 1)
    )
    return speed / math.sqrt(1 + (2 * speed * inverse_spacing(geometry).max()) ** 2 / squared)


def _steps(buoyancy: np.ndarray, thickness: np.ndarray) -> np.ndarray:
    """The stable steps in buoyancy between wet levels."""
    return np.maximum(buoyancy[:-1] - buoyancy[1:], 0) * (thickness[1:] > 0)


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
    physics, largest = settings.physics, geometry.mesh.team.largest
    fineness = largest(inverse_spacing(geometry))
    if settings.free_surface.method == "explicit":
        waves = surface.frequency
    elif geometry.mesh.staggering is Staggering.C:
        # Rotation does not act on the shortest waves.
        waves = max(2 * internal_speed * fineness, surface.rotation)
    else:
        waves = math.hypot(internal_speed * fineness, surface.rotation)
    mixing = 4 * max(physics.horizontal_viscosity, physics.horizontal_diffusivity) * fineness**2
    mixing += 16 * physics.biharmonic_viscosity * fineness**4 + restoring
    if settings.time.stiff == "explicit":
        cells = geometry.tracer_cells
        diffusivity = physics.vertical_diffusivity + physics.convective_diffusivity
        sharpness = largest(cells.inverse_thickness * cells.inverse_gap) * (
            geometry.layers.count > 1
        )
        mixing += 4 * max(physics.vertical_viscosity, diffusivity) * sharpness
        mixing += physics.linear_drag * largest(cells.inverse_thickness)
    return Rates(float(waves), float(mixing))
