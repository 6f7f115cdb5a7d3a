"""A transport run: its equations, and what is measured of its states."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from modesplit.grid.mesh import Mesh
from modesplit.interface.model import Health, Model
from modesplit.interface.tracer_range import Excursion, Span, excursions, span_of, widened
from modesplit.models.transport.directions import directions_of
from modesplit.models.transport.equations import TransportEquations
from modesplit.models.transport.limits import limiting_rate
from modesplit.parallel import Piece
from modesplit.parallel.places import Place
from modesplit.schemes.equations import Tendency
from modesplit.settings import Settings
from modesplit.stepping.state import State

_PEAK_FACTOR = 10


class TransportModel(Model):
    """The true solution stays within the range of the start and the fixed values."""

    equations: TransportEquations

    def __init__(self, settings: Settings, mesh: Mesh, tracer: np.ndarray, threads: int) -> None:
        self._mesh, self._directions = mesh, directions_of(settings)
        self._team, self._cells = mesh.team, math.prod(mesh.block.cells)
        self._limiting_rate = limiting_rate(settings)
        self.equations = TransportEquations(settings, self._mesh, threads)
        fixed = max(abs(side.value) for each in self._directions for side in each.sides)
        self._peak, self._mean_size = np.array([fixed]), self._mean(np.abs(tracer)) or fixed
        self._start = self.equations.new_state()
        held = [side.value for each in self._directions for side in each.sides if side.fixed]
        values = [*self._span(tracer), *held]
        self._range = np.array([min(values), max(values)])
        self.add_to_field(self._start, "tracer", tracer)

    def start(self) -> State:
        return self._start

    def looks_sound(self, state: State) -> bool:
        return True  # A check costs as much as a step, so only the scheduled ones are made.

    def inspect(self, state: State) -> Health:
        tracer = self._tracer(state)
        peak = self._team.largest([tracer.max(), -tracer.min()])
        if not math.isfinite(peak):
            place = self._place(~np.isfinite(tracer))
            return Health(peak, "tracer is not finite", place, wrecked=True)
        if peak > _PEAK_FACTOR * self._peak[0]:
            cause = f"tracer passed {_PEAK_FACTOR} times the largest value of the start and sides"
            return Health(peak, cause, self._place(np.abs(tracer)))
        return Health(peak)

    def locate_growth(self, earlier: State, later: State) -> Place:
        return self._place(np.abs(self._tracer(later) - self._tracer(earlier)))

    def excursions(self, state: State) -> Iterable[Excursion]:
        return excursions("tracer", self._span(self._tracer(state)), Span(*self._range))

    def locate_extreme(self, state: State, name: str, lowest: bool) -> Place:
        return self._place(-self._tracer(state) if lowest else self._tracer(state))

    def amplitude(self, state: State) -> float:
        tracer = self._tracer(state)
        return math.sqrt(
            self._team.sum(np.einsum("ji,ji", tracer, tracer)) * self._mesh.dx * self._mesh.dy
        )

    def field(self, state: State, name: str) -> np.ndarray:
        return self._tracer(state).copy()

    def series(self, state: State) -> dict[str, float]:
        tracer = self._tracer(state)
        return {
            "tracer_minimum": -self._team.largest(-tracer.min()),
            "tracer_maximum": self._team.largest(tracer),
            "tracer_mean": self._mean(tracer),
            "tracer_l2_norm": self.amplitude(state),
        }

    def crossing_rate(self, state: State) -> float:
        return sum(each.crossing_rate for each in self._directions)

    def limiting_rate(self, state: State) -> float:
        return self._limiting_rate

    def add_to_field(self, state: State, name: str, increment: np.ndarray) -> None:
        tracer = self._tracer(state)
        tracer += increment
        self.equations.finish(state)
        self._peak[0] = max(self._peak[0], self._team.largest(np.abs(tracer)))
        self._range[:] = widened(Span(*self._range), self._span(increment), self._span(tracer))

    def own_points(self) -> np.ndarray:
        return self._mesh.own_points()[..., None]

    def complete(self, part: State | Tendency) -> None:
        if isinstance(part, State):
            self.equations.finish(part)

    def piece(self, rows: np.ndarray) -> Piece:
        return self._mesh.with_halo(rows)

    def memory(self) -> dict[str, np.ndarray]:
        return {"peak": self._peak, "range": self._range}

    def measures(
        self, first: Mapping[str, float], last: Mapping[str, float], dt: float
    ) -> dict[str, float]:
        change = last["tracer_mean"] - first["tracer_mean"]
        return {
            "tracer_drift": change / (self._mean_size or 1.0),
            "combined_courant": self._limiting_rate * dt,
        }

    def _tracer(self, state: State) -> np.ndarray:
        return self._mesh.interior(state.values)[0]

    def _mean(self, values: np.ndarray) -> float:
        return float(self._team.sum(values.sum()) / self._cells)

    def _span(self, values: np.ndarray) -> Span:
        return span_of(self._team, np.asarray(values, np.result_type(values, 0.0)))

    def _place(self, largest_of: np.ndarray) -> Place:
        return self._mesh.place_of_largest("tracer", largest_of)
