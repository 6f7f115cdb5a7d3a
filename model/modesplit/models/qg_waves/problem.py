"""The description of a quasi-geostrophic run."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from modesplit.grid.mesh import Mesh
from modesplit.grid.noise import variances
from modesplit.interface.model import Model
from modesplit.interface.problem import Fields, Part, Problem
from modesplit.io.variables import WAVENUMBER_AXIS, Variable
from modesplit.models.qg_waves import relevance
from modesplit.models.qg_waves.column import Column
from modesplit.models.qg_waves.limits import describe_limits
from modesplit.models.qg_waves.modes import Modes
from modesplit.models.qg_waves.parameters import terms_of
from modesplit.parallel import Team
from modesplit.schemes.counted_work import Operation
from modesplit.settings import Settings
from modesplit.statistics.flow import Flow
from modesplit.system.allocator import return_large_arrays

_SPACE = ("z", "y", "x")
_FLOW = ("q", "psi", "u", "v", "vorticity")
_WAVES = ("wave_real", "wave_imaginary")
_ROUNDING = 1e-12
# For each stepped field: time levels, tendencies, values at grid points and the kept records.
_COPIES = 20
_WEIGHTS_PER_FIELD: dict[Operation, float] = {"move": 1, "term": 0.5, "level": 0.2, "stiff": 0.3}
_WEIGHTS: dict[Operation, float] = {"transform": 3, "solve": 0.5}

_VARIABLES = {
    "enstrophy": Variable("m3 s-2", "volume integral of half the squared potential vorticity"),
    "courant": Variable("1", "bound on the highest frequency, times the step"),
    "energy_drift": Variable("1", "relative change of energy, net of the exchange with the waves"),
}


class Points(NamedTuple):
    """Coordinates that broadcast to [z, y, x]."""

    z: np.ndarray
    y: np.ndarray
    x: np.ndarray


Formula = Callable[[Points, float], dict[str, np.ndarray]]


class QgProblem(Problem):
    """`formula` gives any of q or ψ and the waves at the start, and if `solved` at any time."""

    variables = _VARIABLES

    def __init__(self, settings: Settings, formula: Formula, solved: bool, team: Team) -> None:
        self.settings, self._formula, self._solved = settings, formula, solved
        grid, domain, self._terms = settings.grid, settings.domain, terms_of(settings)
        self._modes, self._column = Modes(settings, team), Column(settings)
        self.block, self.compared = self._modes.block, self._terms.stepped
        self.axes = {
            "z": self._column.heights,
            "y": (np.arange(grid.ny) + 0.5) * domain.ly / grid.ny,
            "x": (np.arange(grid.nx) + 0.5) * domain.lx / grid.nx,
            WAVENUMBER_AXIS: self._modes.shells,
        }
        waves = self._terms.waves
        fields = (*_FLOW, *_WAVES, "wave_amplitude") if waves else _FLOW
        spectra = ("energy_spectrum", "wave_spectrum")[: 1 + waves]
        self.dimensions = {
            **dict.fromkeys(fields, _SPACE),
            **dict.fromkeys(spectra, (WAVENUMBER_AXIS,)),
        }
        self.cells = grid.nx * grid.ny * grid.nz
        self.memory_bytes = 8 * _COPIES * len(self.compared) * self.cells

    @staticmethod
    def keys_without_effect(settings: Settings) -> set[str]:
        return relevance.keys_without_effect(settings)

    @staticmethod
    def indivisible_reason(settings: Settings) -> str | None:
        return None

    @staticmethod
    def reference_scheme(settings: Settings) -> dict[str, dict[str, Any]]:
        return {"time": {"stepper": "rk4", "stiff": "integrating_factor"}}

    def start(self) -> Fields:
        """The case's fields, or those of the file where it has them. Its ψ replaces a case's q."""
        fields = self._evaluated(0.0)
        if self.settings.initial.file is None:
            return fields
        from modesplit.io.data.space.target import Target
        from modesplit.io.data.start import read_start

        wanted = dict.fromkeys((*self.compared, "psi"), _SPACE)
        found = read_start(self.settings, wanted, Target(self.axes, self.block))
        if "psi" in found:
            fields.pop("q", None)
        return fields | {name: field.values for name, field in found.items()}

    def work_weights(self) -> dict[Operation, float]:
        scaled = {name: len(self.compared) * each for name, each in _WEIGHTS_PER_FIELD.items()}
        return {name: self.cells * weight for name, weight in (scaled | _WEIGHTS).items()}

    def build(self, threads: int) -> Model:
        from modesplit.models.qg_waves.model import QgModel

        # It also keeps the room of small arrays. Under Dask's own setting, every transform's result
        # would be fetched from the system anew, which makes a step half as long again.
        return_large_arrays()
        return QgModel(self.settings, self._modes, self._column, self.axes, self.start(), threads)

    def flow(self) -> Flow:
        shape = [len(self.axes[axis][self.block.held(axis)]) for axis in _SPACE]
        shares = self._column.shares[:, None, None] / math.prod(self.block.cells)
        both = dict.fromkeys(("u", "v"), np.broadcast_to(shares, shape))
        domain = self.settings.domain
        return Flow(self.block, self.dimensions, both, (domain.ly, domain.lx))

    def limits(self, dt: float) -> dict[str, str]:
        if self.settings.initial.file:
            self.start()
        return describe_limits(self.settings, self._modes, self._column, dt)

    def has_exact_solution(self) -> bool:
        return self._solved and self.settings.initial.file is None

    def exact(self, time: float) -> Fields | None:
        if not self.has_exact_solution():
            return None
        fields = self._evaluated(time)
        return {name: fields[name] for name in self.compared}

    def parts(self, fields: Fields, start: Fields, centred: bool = False) -> dict[str, Part]:
        """Eddies that are held still have no error, and would only hide the waves'."""
        terms, team = self._terms, self.block.team
        names = self.compared if terms.eddies_evolve or not terms.waves else _WAVES
        rounding = _ROUNDING * max(team.largest(np.abs(self._speed(start, n))) for n in names)
        weights = np.sqrt(self._column.shares / math.prod(self.block.cells))[:, None, None]

        def part(description: str, chosen: tuple[str, ...]) -> Part:
            stretches = ((weights * self._speed(fields, name)).ravel() for name in chosen)
            return Part(description, stretches, rounding)

        words = " and ".join(["q"] * ("q" in names) + ["waves"] * terms.waves)
        parts = {"error": part(words, names)}
        return parts | ({"wave_error": part("waves", _WAVES)} if terms.waves else {})

    def grid_noise(self, fields: Fields) -> float:
        mesh, sums, size = Mesh(self.settings, self.block), np.zeros(2), 0.0
        for name in self.compared:
            values = self._speed(fields, name)
            weight = np.broadcast_to(self._column.shares[:, None, None], values.shape)
            sums += variances(mesh, values, weight)
            size += self.block.team.sum((weight * values**2).sum())
        return float(sums[0] / sums[1]) if sums[1] > _ROUNDING**2 * size else 0.0

    def _speed(self, fields: Fields, name: str) -> np.ndarray:
        """So that q and B can share a norm, q is divided by the longest wave's wavenumber."""
        shells = self._modes.shells
        longest = shells[1] if len(shells) > 1 else 1 / self.settings.domain.lx
        return np.asarray(fields[name]) / (longest if name == "q" else 1.0)

    def _evaluated(self, time: float) -> dict[str, np.ndarray]:
        own = [self.axes[axis][self.block.held(axis)] for axis in _SPACE]
        fields = self._formula(Points(*np.ix_(*own)), time)
        shape = tuple(map(len, own))
        return {name: np.broadcast_to(values, shape) for name, values in fields.items()}
