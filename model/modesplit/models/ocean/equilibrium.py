"""The ocean at rest, or in uniform motion, for the analysis of its step."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from modesplit.grid.geometry import Geometry
from modesplit.grid.mesh import Mesh
from modesplit.interface.equilibrium import Cells, Equilibrium, Wave
from modesplit.interface.problem import Fields
from modesplit.models.ocean.free_surface.surface_waves import SurfaceWaves, inverse_spacing
from modesplit.models.ocean.initial.bathymetry import make_geometry
from modesplit.models.ocean.initial.setup import OceanSetup, Points
from modesplit.models.ocean.initial.start import background_fields, mean_profile, starting_fields
from modesplit.models.ocean.initial.wave_speeds import gravest_speeds, speeds_under_lid
from modesplit.models.ocean.model import OceanModel
from modesplit.models.ocean.physics.forcing_fields import ForcingFields
from modesplit.models.ocean.processes import turbulence
from modesplit.models.ocean.processes.base import Treatment
from modesplit.models.ocean.processes.registry import processes_on, switched_off
from modesplit.settings import Settings, Staggering

# Rotation names a wave that is no more than this much faster than it.
_NEAR_INERTIAL = 1.5
# The non-hydrostatic pressure falls off as exp(−πx/H).
_DEPTHS_OF_REACH = 4


class OceanEquilibrium(Equilibrium):
    """The case's background, or else the start's water sorted by density.

    A nonlinear run on a uniform grid keeps its mean flow, which a body force holds against
    rotation.
    """

    def __init__(
        self,
        settings: Settings,
        geometry: Geometry,
        setup: OceanSetup,
        buoyancy: Callable[[Fields], np.ndarray],
    ) -> None:
        self._settings, self._geometry, mesh = settings, geometry, geometry.mesh
        start = starting_fields(settings, geometry, setup)
        self.cells, self.compared = mesh.block.cells, tuple(start)
        self.linear = settings.physics.linear
        self._surface = SurfaceWaves(settings, geometry, start["eta"])
        if self.linear or (setup.background and not settings.initial.file):
            resting = background_fields(settings, geometry, setup, start)
        else:
            resting = _sorted(geometry, start, buoyancy(start))
        self._resting = {name: mesh.interior(field) for name, field in resting.items()}
        depth = mesh.interior(geometry.depth)[0]
        self._processes = processes_on(settings, supplied=())
        self._local = [process for process in self._processes if process.local]
        self.uniform = bool(
            mesh.is_doubly_periodic
            and not np.ptp(depth)
            and not (settings.grid.is_irregular and _varies(mesh))
            and not self._local
            and "restoring_rate" not in ForcingFields(settings, geometry, setup).restoring
        )
        carried = self.uniform and not self.linear
        self._flow = np.array([_mean(geometry, name, start[name]) * carried for name in "vu"])
        self.velocity = float(self._flow[0]), float(self._flow[1])

        quickness = mesh.interior(np.sqrt(geometry.depth) * inverse_spacing(geometry))[0]
        j, i = np.unravel_index(np.argmax(quickness + 1e-30 * depth), self.cells)
        dx, dy = (float(mesh.interior(size)[0, j, i]) for size in mesh.sizes())
        self.spacing = dy, dx
        layers = mesh.interior(geometry.layers.every_level(geometry.layers.thickness))[:, j, i]
        self._layers = layers[layers > 0]
        self._column = {name: field[layers > 0, j, i] for name, field in self._resting.items()}
        self._buoyancy = np.ravel(buoyancy(self._as_fields()))
        self._speeds = gravest_speeds(self._layers, self._buoyancy, settings.physics.gravity)
        self._restoring = setup.restoring
        if not settings.physics.hydrostatic:
            self.reach = _DEPTHS_OF_REACH * self._layers.sum() / dx

    def whole(self, schemes: Settings) -> OceanModel:
        settings = self._unforced(schemes)
        return OceanModel(settings, self._geometry, self._setup(self._resting), 1, self._surface)

    def patch(self, schemes: Settings, cells: Cells) -> OceanModel:
        (ny, nx), (dy, dx) = cells, self.spacing
        grid = {"nx": nx, "ny": ny, "nz": len(self._layers), "thicknesses": tuple(self._layers)}
        domain = {"lx": nx * dx, "ly": ny * dy, "depth": self._layers.sum(), "bathymetry": None}
        settings = switched_off(self._unforced(schemes), self._local).changed(
            grid=grid
            | {"coordinates": "cartesian", "file": None, "x_widths": None, "y_widths": None},
            domain=domain | {"x_boundary": "periodic", "y_boundary": "periodic"},
            physics={"f0": self._surface.rotation, "beta": 0.0},
            forcing={"file": None},
        )
        setup = self._setup(self._as_fields())
        return OceanModel(settings, make_geometry(settings), setup, 1, self._surface)

    def waves(self, wavenumbers: np.ndarray) -> dict[str, Wave]:
        """ω = Uk + √(f² + c²k²). With mixing, no rate of decay is given."""
        waves, flow = {}, self._flow[1]
        undamped = not any(process.damps_waves for process in self._processes)
        decay = np.full(wavenumbers.shape, 0.0 if undamped else np.nan)
        for name, (speed, slope) in self._modes(wavenumbers).items():
            own = np.hypot(self._surface.rotation, speed * wavenumbers)
            group = np.divide(slope * wavenumbers, own, np.full(own.shape, speed), where=own > 0)
            waves[name] = Wave(own + flow * wavenumbers, group + flow, decay)
        return waves

    def _modes(self, wavenumbers: np.ndarray) -> dict[str, tuple[ArrayLike, ArrayLike]]:
        """Each wave's c, which may depend on k, and d(c²k²)/d(k²)."""
        if not self._settings.free_surface.is_rigid:
            named = zip(("surface", "internal"), self._speeds, strict=False)
            return {name: (speed, speed**2) for name, speed in named}
        inertia = not self._settings.physics.hydrostatic
        speeds, slopes = speeds_under_lid(
            self._layers, self._buoyancy, inertia * self._surface.rotation, inertia * wavenumbers
        )
        return {"internal": (speeds, slopes)} if speeds.all() else {}

    def process(self, rate: complex, angles: np.ndarray) -> str:
        if abs(rate.real) > abs(rate.imag):
            return "mixing or drag" if rate.real < 0 else "an unstable stratification"
        on_c_grid = self._settings.grid.staggering == Staggering.C
        felt = (2 * np.sin(angles / 2) if on_c_grid else np.sin(angles)) / self.spacing
        carrying = abs(self._flow @ (np.sin(angles) / self.spacing))
        own, rotation = abs(rate.imag) - carrying, self._surface.rotation
        if own < carrying:
            return "advection"
        if own < _NEAR_INERTIAL * rotation:
            return "rotation"
        if self._settings.free_surface.is_rigid:
            return "internal waves"
        surface, internal = [*self._speeds, 0.0][:2]
        is_surface = own > np.hypot(rotation, np.hypot(*felt) * (surface + internal) / 2)
        split = self._settings.free_surface.method == "split_explicit"
        return "surface waves" + " in the sub-cycle" * split if is_surface else "internal waves"

    def _as_fields(self) -> dict[str, np.ndarray]:
        return {name: column[:, None, None] for name, column in self._column.items()}

    def _unforced(self, schemes: Settings) -> Settings:
        """Without the starting file, and without the uniform fluxes, which would end the rest.

        Water at rest has no turbulence, so a closure is left out too.
        """
        sources = (own for own in self._processes if own.treatment is Treatment.SOURCE)
        schemes = switched_off(schemes, [*sources, turbulence.PROCESS])
        salty = "salinity" in self.compared
        return schemes.changed(initial={"file": None}, physics={"salinity": salty})

    def _setup(self, tracers: Fields) -> OceanSetup:
        (v, u), rotation = self._flow, self._surface.rotation
        forces = {"force_x": -rotation * v, "force_y": rotation * u}
        holding = {name: partial(_everywhere, force) for name, force in forces.items() if force}
        start = {**tracers, "u": u, "v": v}
        return OceanSetup(start, tracers, lambda _time: holding, restoring=self._restoring)


def _varies(mesh: Mesh) -> bool:
    """Whether the cells' sizes or f differ from place to place."""
    return not mesh.metrics.is_uniform or bool(np.ptp(mesh.interior(mesh.coriolis_parameter())))


def _everywhere(value: float, _at: Points) -> float:
    return value


def _mean(geometry: Geometry, name: str, field: np.ndarray) -> float:
    """The mean over the volume; zero if that is a mere trace of the field's own size."""
    values, volume = (geometry.mesh.interior(f) for f in (field, geometry.volume_of(name)))
    if not volume.any():
        return 0.0
    mean = np.average(values, weights=np.broadcast_to(volume, values.shape))
    return float(mean) if abs(mean) > 1e-6 * np.abs(values).max() else 0.0


def _sorted(
    geometry: Geometry, start: Mapping[str, np.ndarray], buoyancy: np.ndarray
) -> dict[str, np.ndarray]:
    """The tracers with the densest water lowest, and each level mixed."""
    interior, tracers = geometry.mesh.interior, {}
    volume = geometry.own_points("temperature", geometry.volume_of("temperature"))
    wet = volume > 0
    heights = np.broadcast_to(geometry.resting_heights("temperature"), wet.shape)[wet]
    places, parcels = np.argsort(heights), np.argsort(interior(buoyancy)[wet])
    wanted, held = [
        np.cumsum(volume[wet][order]) - volume[wet][order] / 2 for order in (places, parcels)
    ]
    for name in list(start)[3:]:
        values, field = np.empty(len(places)), np.zeros_like(start[name])
        values[places] = np.interp(wanted, held, interior(start[name])[wet][parcels])
        interior(field)[wet] = values
        tracers[name] = geometry.mesh.padded(mean_profile(geometry, field), len(field))
    return tracers
