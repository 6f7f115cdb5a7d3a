"""The harmonic analysis of a run's surface, sampled at every step of its window."""

import math
from typing import Any

import numpy as np

from modesplit.driver.simulation import Simulation
from modesplit.io.history import Result
from modesplit.io.variables import VARIABLES
from modesplit.parallel import Piece
from modesplit.parallel.sums import exact_sum
from modesplit.statistics.harmonics import Constituents, HarmonicSums, amplitude_and_phase
from modesplit.statistics.names import (
    CONSTITUENT_AXIS,
    TIDE_AMPLITUDE,
    TIDE_PERIOD,
    TIDE_PHASE,
    TIDE_SIZE,
)

_AXES = (CONSTITUENT_AXIS, "y", "x")


class TideAnalysis:
    """Weights the samples by the trapezoidal rule, so runs with other steps fit the same span."""

    def __init__(self, simulation: Simulation, constituents: Constituents) -> None:
        self._simulation, self._constituents = simulation, constituents
        self._fit = HarmonicSums(constituents)
        self._owed = 0.0  # The next sample's share of the step that leads to it.

    def before_step(self, now: float, dt: float) -> None:
        """Take a sample, if some of the coming step lies within the window."""
        if (inside := min(now + dt - self._constituents.start, dt)) > 0:
            earlier = inside * inside / (2 * dt)
            self._sample(now, self._owed + earlier)
            self._owed = inside - earlier

    def close(self) -> dict[str, Result]:
        """The variables of the member file, which are NaN if the run has blown up."""
        own = self._constituents
        if self._simulation.reason:
            self._fit.matrix.fill(0.0)
        elif self._owed:
            self._sample(own.end, self._owed)
        amplitude, phase = amplitude_and_phase(self._fit.amplitudes())
        remark = {"comment": own.notice()} if own.notice() else {}
        found = {
            CONSTITUENT_AXIS: (_AXES[:1], np.array(own.names, object), {}),
            TIDE_PERIOD: (_AXES[:1], own.periods, {}),
            TIDE_AMPLITUDE: (_AXES, amplitude, remark),
            TIDE_PHASE: (_AXES, phase, remark),
            TIDE_SIZE: ((), self._root_mean_square(amplitude[own.separable()]), {}),
        }
        return {
            name: Result(axes, values, VARIABLES[name], attributes)
            for name, (axes, values, attributes) in found.items()
        }

    def snapshot(self) -> dict[str, Any]:
        """All that `restore` needs. None of it depends on the run's end."""
        fit = self._fit
        return {"owed": self._owed, "matrix": Piece(fit.matrix), "sums": Piece(fit.sums, _AXES)}

    def restore(self, snapshot: dict[str, Any]) -> None:
        """Go on from a snapshot."""
        self._owed = snapshot["owed"]
        self._fit.matrix[...] = snapshot["matrix"].values
        self._fit.sums[...] = snapshot["sums"].values

    def _sample(self, now: float, weight: float) -> None:
        simulation = self._simulation
        self._fit.add(now, simulation.model.field(simulation.stepper.state, "eta"), weight)

    def _root_mean_square(self, amplitude: np.ndarray) -> float:
        team, areas = self._simulation.problem.block.team, self._constituents.areas
        squares = exact_sum(team, (areas * amplitude**2)[:, areas > 0].ravel())
        return math.sqrt(squares / exact_sum(team, areas.flatten())) if len(amplitude) else math.nan
