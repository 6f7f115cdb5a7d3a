"""The state of a turbulence closure, and its step."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from modesplit.kernels import freeze, make_tiling, rows_needed
from modesplit.models.ocean.physics.turbulence import k_epsilon, richardson
from modesplit.models.ocean.physics.turbulence.gradients import Columns, Fields, Flow
from modesplit.models.ocean.processes import turbulence
from modesplit.models.ocean.processes.diffusion import vertical_diffusion
from modesplit.models.ocean.processes.friction import logarithmic_drag, vertical_viscosity
from modesplit.models.ocean.state import OceanMove, OceanState
from modesplit.models.ocean.workspace import Workspace
from modesplit.schemes.counted_work import count_work
from modesplit.schemes.equations import Tendency

# k-ε keeps five rows of a tile for each level, which should stay in a core's own cache.
_TILE_POINTS = 256


class Closure(ABC):
    """Sets the workspace's eddy viscosity and diffusivity, which lie below each cell.

    They are found once a step, from the level that the step starts from, and hold for all of its
    stages. `memory` has them, and whatever else the closure steps.
    """

    _rows: ClassVar[type]

    def __init__(self, work: Workspace) -> None:
        self._work, mesh, levels = work, work.geometry.mesh, work.shape.levels
        names = turbulence.PROCESS.fields(work.settings)
        self.memory = Tendency(work.zeros(len(names) * levels))
        self._fields = dict(zip(names, np.split(self.memory.values, len(names)), strict=True))
        work.eddy_viscosity, work.eddy_diffusivity, *_ = self._fields.values()
        u_cells, v_cells = work.basin.velocity_cells
        self._columns = freeze(Columns(work.basin.tracer_cells, u_cells, v_cells, work.water))
        rows = rows_needed(self._rows, depth=levels), _TILE_POINTS, work.precision
        self._tiling = make_tiling(mesh.first, mesh.last, work.inside.lanes, 0, *rows)
        layers = work.geometry.layers
        self._wet_levels = (layers.every_level(layers.thickness) > 0).sum(axis=0)

    def start_from(self, state: OceanState) -> None:
        """Set the mixing of the run's first state, without stepping anything."""
        self._update(state, state, 0.0)

    def prepare(self, move: OceanMove) -> None:
        """Take a step if the move opens one.

        A leap sees the mean of its two levels. Were it to see only one, the even steps' shear
        would set the odd steps' viscosity, and the two would drive each other apart.
        """
        if move.opens:
            now, leaps = move.now or move.centre, move.lagged is not move.centre
            self._update(now, move.before if leaps and move.before else now, float(move.dt))
            count_work("closure")

    def field(self, name: str) -> np.ndarray:
        """An output variable on all interfaces, with NaN on land. ν and κ include the background.

        The surface and the bottom repeat the k and ε of the nearest interface.
        """
        values, wet = self._fields[name], self._wet_levels
        interface = np.arange(len(values) + 1)[:, None]
        nearest = np.maximum(np.minimum(interface, wet - 1) - 1, 0)
        field = np.take_along_axis(values, nearest, axis=0).astype(float)
        constants = vertical_viscosity.PROCESS, vertical_diffusion.PROCESS
        if constant := dict(zip(self._fields, constants, strict=False)).get(name):
            field *= (interface > 0) & (interface < wet)
            field += constant.coefficient(self._work.settings)
        field[(interface > wet) | (wet == 0)] = np.nan
        return self._work.geometry.mesh.interior(field)

    def _update(self, now: OceanState, before: OceanState, span: float) -> None:
        self._step(Flow(self._fields_of(now), self._fields_of(before), now.stretch), span)
        self._work.fill_halo(self._work.eddy_viscosity)

    def _fields_of(self, state: OceanState) -> Fields:
        return state.velocity[0], state.velocity[1], *self._work.active(state.tracers)

    @abstractmethod
    def _step(self, flow: Flow, span: float) -> None:
        """Set the fields in the interior."""


class _Richardson(Closure):
    _rows = richardson.RichardsonRows

    def _step(self, flow: Flow, span: float) -> None:
        settings = self._work.settings
        neutral = float(turbulence.NEUTRAL_VISCOSITY.value(settings))
        background = vertical_viscosity.PROCESS.coefficient(settings)
        richardson.set_richardson_mixing(
            self._tiling, self._columns, flow, neutral, background, *self._fields.values()
        )


class _KEpsilon(Closure):
    _rows = k_epsilon.KEpsilonRows

    def __init__(self, work: Workspace) -> None:
        super().__init__(work)
        viscosity, diffusivity, energy, dissipation = self._fields.values()
        energy.fill(k_epsilon.LEAST_ENERGY)
        dissipation.fill(k_epsilon.LEAST_DISSIPATION)
        layers, wet, bottom = work.geometry.layers, self._wet_levels[None], work.zeros()
        lowest = np.take_along_axis(layers.every_level(layers.thickness), wet - 1, axis=0)
        bottom[:] = np.where(wet > 0, lowest, 1.0)
        roughness = logarithmic_drag.PROCESS.coefficient(work.settings)
        self._turbulence = freeze(
            k_epsilon.Turbulence(viscosity, diffusivity, energy, dissipation, bottom, roughness)
        )

    def _step(self, flow: Flow, span: float) -> None:
        k_epsilon.step_k_epsilon(self._tiling, self._columns, flow, span, self._turbulence)


def closure_of(work: Workspace) -> Closure | None:
    """The closure that the settings choose, or None if the mixing is constant."""
    if not turbulence.PROCESS.is_on(work.settings):
        return None
    kinds = {"richardson": _Richardson, "k_epsilon": _KEpsilon}
    return kinds[turbulence.CLOSURE.value(work.settings)](work)
