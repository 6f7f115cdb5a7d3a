"""The description of a transport run."""

import math
from typing import Any

import numpy as np

from modesplit.grid.mesh import Mesh
from modesplit.grid.noise import variances
from modesplit.interface.equilibrium import Equilibrium
from modesplit.interface.model import Model
from modesplit.interface.problem import Fields, Part, Problem
from modesplit.interface.solutions import uses_only
from modesplit.models.transport import gaussian, relevance
from modesplit.models.transport.directions import advection_is_stiff, directions_of
from modesplit.models.transport.limits import describe_limits, limiting_rate
from modesplit.parallel import Block, Team
from modesplit.schemes.counted_work import Operation
from modesplit.settings import Settings

# Time levels, tendencies, the transforms' temporaries, and the records kept for comparison.
_COPIES = 20
_ROUNDING = 1e-12
_WEIGHTS: dict[Operation, float] = {
    "move": 1,
    "term": 0.2,
    "level": 0.2,
    "stiff": 1.2,
    "transform": 18,
}
_MOST_EXPLICIT_DIFFUSION_TIMES = 2e4


class TransportProblem(Problem):
    """One tracer on one grid, from one start."""

    def __init__(self, settings: Settings, team: Team) -> None:
        self.settings, self.directions = settings, directions_of(settings)
        self.axes = {each.name: each.centres for each in self.directions}
        x, y = self.directions
        self.block = Block((y.cells, x.cells), (y.boundary, x.boundary), team)
        self._mesh = Mesh(settings, self.block)
        self.compared, self.dimensions = ("tracer",), {"tracer": ("y", "x")}
        self.cells = settings.grid.nx * settings.grid.ny
        self.memory_bytes = 8 * _COPIES * (settings.grid.nx + 8) * (settings.grid.ny + 6)

    @staticmethod
    def keys_without_effect(settings: Settings) -> set[str]:
        return relevance.keys_without_effect(settings)

    @staticmethod
    def skip_reason(settings: Settings) -> str | None:
        return relevance.skip_reason(settings)

    @staticmethod
    def indivisible_reason(settings: Settings) -> str | None:
        stiff = settings.time.stiff
        has_term = settings.physics.horizontal_diffusivity or advection_is_stiff(settings)
        if has_term and stiff not in ("explicit", "substeps"):
            return (
                f"time.stiff: {stiff} treats the whole field at once; explicit and substeps "
                "can be shared"
            )
        return None

    @staticmethod
    def reference_scheme(settings: Settings) -> dict[str, dict[str, Any]]:
        """RK4, in steps within the combined limit even where the member's are far beyond it.

        If those would be too many, diffusion is integrated exactly instead.
        """
        diffusivity = settings.physics.horizontal_diffusivity
        mixing = 2 * sum(each.mixing_rate(diffusivity) for each in directions_of(settings))
        explicit = mixing * settings.time.end <= _MOST_EXPLICIT_DIFFUSION_TIMES
        stiff = "explicit" if explicit else "integrating_factor"
        courant = min(settings.time.courant or 1.0, 1.0)
        time, parameters = {"stepper": "rk4", "stiff": stiff}, {"stiff_advection": False}
        steps: dict[str, float] = {"courant": courant}
        if settings.assimilation.is_on:  # The adjoint needs fixed steps; the rate never changes.
            rate = limiting_rate(settings.changed(time=time, parameters=parameters))
            steps = {"dt": min(settings.time.dt, courant / rate if rate else math.inf)}
        return {"time": {**time, **steps}, "parameters": parameters}

    def start(self) -> np.ndarray:
        """The tracer at time zero, from the file if there is one."""
        if self.settings.initial.file is None:
            return gaussian.solution(self.settings, 0.0, self.block.held("y"), self.block.held("x"))
        from modesplit.io.data.space.target import Target
        from modesplit.io.data.start import read_start

        found = read_start(self.settings, self.dimensions, Target(self.axes, self.block))
        return found["tracer"].values

    def work_weights(self) -> dict[Operation, float]:
        return {operation: weight * self.cells for operation, weight in _WEIGHTS.items()}

    def build(self, threads: int) -> Model:
        from modesplit.models.transport.model import TransportModel

        return TransportModel(self.settings, self._mesh, self.start(), threads)

    def equilibrium(self) -> Equilibrium:
        from modesplit.models.transport.equilibrium import TransportEquilibrium

        return TransportEquilibrium(self.settings)

    def limits(self, dt: float) -> dict[str, str]:
        if self.settings.initial.file:
            self.start()
        return describe_limits(self.settings, dt)

    def has_exact_solution(self) -> bool:
        settings = self.settings
        allowed = uses_only(settings, gaussian.ALLOWED_KEYS, self.keys_without_effect(settings))
        return allowed and gaussian.is_solved(settings)

    def exact(self, time: float) -> Fields | None:
        if not self.has_exact_solution():
            return None
        return {"tracer": gaussian.solution(self.settings, time)}

    def parts(self, fields: Fields, start: Fields, centred: bool = False) -> dict[str, Part]:
        tracer = fields["tracer"]
        rounding = _ROUNDING * self.block.team.largest(np.abs(start["tracer"]))
        return {"error": Part("tracer", tracer.ravel() / math.sqrt(self.cells), rounding)}

    def grid_noise(self, fields: Fields) -> float:
        tracer = fields["tracer"][None]
        noise, total = variances(self._mesh, tracer, np.ones_like(tracer))
        size = self.block.team.sum((tracer**2).sum())
        return float(noise / total) if total > _ROUNDING**2 * size else 0.0
