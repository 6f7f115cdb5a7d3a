"""Two runs of a case that differ a little, and how fast they move apart."""

import math

import numpy as np
from scipy.special import logsumexp

from modesplit.analysis.linear_step import STARTING_STEPS, in_whole_cycles
from modesplit.driver.simulation import Simulation
from modesplit.settings import Settings
from modesplit.stepping.clock import count_steps

Gap = list[np.ndarray]  # The difference in all that a stepper remembers.

# Of the start's largest value: far from both rounding and nonlinearity.
_DISTANCE, _LARGEST_DRIFT = 1e-7, 10.0
_SHORTEST_LAP, _STEPS_BETWEEN_INSPECTIONS = 16, 8


class Twins:
    """The gap between them is rescaled whenever it drifts, so that it stays small.

    A nonlinear flow goes back to its start at `time.end`, and the gap is kept. So the gap can be
    followed for any number of steps, and meets only the flow that the run itself would.
    """

    def __init__(
        self, settings: Settings, dt: float, linear: bool, random: np.random.Generator
    ) -> None:
        self._base, self._twin = runs = Simulation(settings, 1), Simulation(settings, 1)
        self._dt, self._linear = dt, linear
        starting = in_whole_cycles(STARTING_STEPS, model := self._base.model)
        self._within_run = count_steps(settings.time.end, dt) - starting
        self.lap = in_whole_cycles(1 if linear else max(self._within_run, _SHORTEST_LAP), model)
        fields = self._base.fields(self._base.problem.compared)
        largest = max(np.nanmax(np.abs(field)) for field in fields.values())
        self._distance = _DISTANCE * (largest or 1.0)
        for name, field in fields.items():
            noise = self._distance * random.normal(size=field.shape)
            self._twin.model.add_to_field(self._twin.stepper.state, name, noise)
        # Counting the halo too would let waves of different lengths beat with each other.
        differs = self._twin.stepper.state.values != self._base.stepper.state.values
        own = np.isin(np.arange(differs.shape[1]), self._base.model.own_points())
        self._measured = np.flatnonzero(differs & own)
        for run in runs * starting:
            run.stepper.step(dt)
        self._beginning = [array.copy() for array in self._base.stepper.arrays()]
        self._times = self._base.stepper.snapshot()
        self._logarithms: list[float] = []
        self._removed = 0.0
        self.blown_up = not (self._base.inspect() and math.isfinite(self._size()))

    @property
    def steps(self) -> int:
        return len(self._logarithms)

    def gap(self) -> Gap:
        """Scaled to a size of 1."""
        size = self._size() or 1.0
        pairs = zip(self._twin.stepper.arrays(), self._base.stepper.arrays(), strict=True)
        return [(twin - base) / size for twin, base in pairs]

    def take_over(self, gap: Gap, noise: float) -> None:
        """Begin with another pair's gap, and a share of this one's own."""
        self._place([old + noise * own for old, own in zip(gap, self.gap(), strict=True)])

    def advance(self, until: int, most_gain: float) -> bool:
        """False if a run blows up, or if the logarithm of the gap gains too much."""
        while not self.blown_up and self.steps < until:
            if not self._linear and self.steps and self.steps % self.lap == 0:
                self._go_back()
            self._base.stepper.step(self._dt)
            self._twin.stepper.step(self._dt)
            size = max(self._size() / self._distance, 1e-300)
            self._logarithms.append(self._removed + math.log(size))
            due = self.steps % _STEPS_BETWEEN_INSPECTIONS == 0 or self.steps == self._within_run
            sound = not due or self.steps > self._within_run or self._base.inspect()
            self.blown_up = not (sound and math.isfinite(size))
            if self._logarithms[-1] - self._logarithms[0] > most_gain:
                return False
            if not 1 / _LARGEST_DRIFT < size < _LARGEST_DRIFT:
                self._removed += math.log(size)
                self._place(self.gap())
        return not self.blown_up

    def growth(self) -> float:
        """The logarithm's gain per step, between two late stretches that are whole laps apart.

        The gap's square is averaged under a smooth window, which removes its waves' beating.
        """
        shift = self.lap * max(self.steps // (4 * self.lap), 1)
        length = self.steps // 2
        window = np.sin(np.pi * (np.arange(length) + 0.5) / length) ** 4
        squares = 2 * np.array(self._logarithms)
        early, late = (logsumexp(part[-length:], b=window) for part in (squares[:-shift], squares))
        return float(late - early) / (2 * shift)

    def _size(self) -> float:
        twin, base = self._twin.stepper.state.values, self._base.stepper.state.values
        difference = (twin - base).take(self._measured)
        return math.sqrt(difference @ difference / len(difference))

    def _place(self, gap: Gap) -> None:
        arrays = zip(self._twin.stepper.arrays(), self._base.stepper.arrays(), gap, strict=True)
        for twin, base, difference in arrays:
            np.add(base, self._distance * difference, out=twin)

    def _go_back(self) -> None:
        gap, self._removed = self.gap(), self._logarithms[-1]
        for array, values in zip(self._base.stepper.arrays(), self._beginning, strict=True):
            np.copyto(array, values)
        for run in (self._base, self._twin):
            run.stepper.restore(self._times)
        self._place(gap)
