"""The speeds that limit the steps."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modesplit.grid.geometry import Geometry
from modesplit.grid.mesh import quotient
from modesplit.models.ocean.free_surface.surface_waves import SurfaceWaves, inverse_spacing
from modesplit.models.ocean.physics.restoring import Restoring
from modesplit.models.ocean.processes.base import Effect, Process, Treatment
from modesplit.models.ocean.processes.conditions import Conditions, Flow, Rate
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
    """The fastest frequency, decay and advection among the terms that are stepped explicitly."""

    waves: float
    mixing: float
    advection: float

    @property
    def total(self) -> float:
        """Their sum, with the decay counted at its weight in forward Euler's limit."""
        return self.waves + self.mixing / 2 + self.advection


class StepLimits:
    """What the long step must resolve, from the rates that a run's processes state.

    `restoring` has the terms that restore the temperature, of which a sponge's comes first.
    """

    def __init__(
        self,
        settings: Settings,
        geometry: Geometry,
        processes: Sequence[Process],
        surface: SurfaceWaves,
        restoring: Sequence[Restoring],
    ) -> None:
        self._settings, self._geometry, self._surface = settings, geometry, surface
        self._processes = [process for process in processes if _is_explicit(process, settings)]
        self._restoring = [term.rate for term in restoring]
        self._sponge = self._restoring.pop(0) if settings.forcing.sponge_width else 0.0

    def in_each_cell(self, internal_speed: float, flow: Flow | None = None) -> dict[str, Rate]:
        """The rate of each explicit process, or of each part of it, by name."""
        conditions = self._conditions(internal_speed, flow)
        return {
            name: rate * _steps_spanned(process, self._settings)
            for process in self._processes
            if process.effect is not Effect.NONE
            for name, rate in process.rates_apart(conditions).items()
        }

    def rates(self, internal_speed: float, flow: Flow | None = None) -> Rates:
        """For internal waves of some speed, and a flow that by default is at rest."""
        conditions = self._conditions(internal_speed, flow)
        fastest: dict[Effect, dict[Process, float]] = defaultdict(dict)
        for process in self._processes:
            rate = self._geometry.mesh.team.largest(process.rate(conditions))
            fastest[process.effect][process] = rate * _steps_spanned(process, self._settings)
        return Rates(
            self._frequency(fastest[Effect.OSCILLATION]),
            _decay(fastest[Effect.DECAY]),
            sum(fastest[Effect.TRANSPORT].values()),
        )

    def _conditions(self, internal_speed: float, flow: Flow | None) -> Conditions:
        return Conditions(
            self._settings,
            self._geometry,
            inverse_spacing(self._geometry),
            self._surface.frequency,
            internal_speed,
            flow or Flow(),
            self._sponge,
            sum(self._restoring),
        )

    def _frequency(self, fastest: dict[Process, float]) -> float:
        """On the A grid ω² = f² + c²K², but the C grid's shortest waves do not feel rotation.

        The frequency of the surface waves includes rotation already.
        """
        if self._geometry.mesh.staggering is Staggering.C:
            return max(fastest.values())
        surface = [own for own in fastest if own.treatment is Treatment.SURFACE]
        inner = math.hypot(*(rate for own, rate in fastest.items() if own not in surface))
        return max([inner, *(fastest[own] for own in surface)])


def _is_explicit(process: Process, settings: Settings) -> bool:
    treatment = process.treatment_in(settings)
    if treatment is Treatment.STIFF:
        return settings.time.stiff == "explicit"
    if treatment is Treatment.SURFACE:
        return settings.free_surface.method == "explicit"
    return treatment not in (Treatment.CAPPED, Treatment.IMPLICIT)


def _steps_spanned(process: Process, settings: Settings) -> int:
    """The tracers are advected and mixed across their own step. Waves keep the short one."""
    waits = "tracers" in process.acts_on and process.effect is not Effect.OSCILLATION
    return settings.time.tracer_steps if waits else 1


def _decay(fastest: dict[Process, float]) -> float:
    """Rates add up, but an operator that acts on momentum and on tracers counts only once."""
    operators: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for process, rate in fastest.items():
        for equation in process.acts_on:
            operators[process.shared_operator or process.name][equation] += rate
    return sum(max(by_equation.values()) for by_equation in operators.values())
