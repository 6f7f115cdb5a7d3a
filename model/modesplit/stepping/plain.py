"""Moves for any equation set of the form dy/dt = F(y, t) + L(y) + sources."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from modesplit.kernels import make_tiling
from modesplit.schemes.equations import Move, Tendency
from modesplit.schemes.sources import Sources
from modesplit.settings import Time
from modesplit.stepping.state import SPARE_ROWS, State
from modesplit.stepping.stiff import StiffTerm, StiffTreatment


class PlainEquations(ABC):
    """States, tendencies and source rates are all arrays of one shape, [rows, points]."""

    memory: tuple[Tendency, ...] = ()

    def __init__(
        self,
        time: Time,
        shape: tuple[int, int],
        stiff: StiffTerm | None = None,
        sources: Sources | None = None,
        threads: int = 1,
    ) -> None:
        self.sources, self._shape, self.stiff = sources, shape, stiff
        self._treatment, self._spare = StiffTreatment(time, shape), np.zeros(shape)
        self._tiling = make_tiling(0, shape[1], threads, spare_rows=SPARE_ROWS)

    @abstractmethod
    def set_rate(self, centre: State, lagged: State, rate: np.ndarray) -> None:
        """F at `centre`, with its dissipative part at `lagged`."""

    def finish(self, state: State) -> None:  # noqa: B027
        """Complete a new state, for instance by filling its halo."""

    def new_state(self) -> State:
        return State(np.zeros(self._shape), self._tiling)

    def new_tendency(self, lasting: bool) -> Tendency:
        return Tendency(np.zeros(self._shape))

    def add_source(self, state: State, span: float, rates: np.ndarray) -> None:
        state.values += np.multiply(rates, span, out=self._spare)
        self.finish(state)

    def advance(self, move: Move[Any, Any]) -> None:
        rate, result, stiff = move.tendency.values, move.result.values, self.stiff
        self.set_rate(move.centre, move.lagged, rate)
        if move.source is not None:
            rate += move.source
        if stiff and self._treatment.method == "explicit":
            stiff.add_rate(1.0, move.lagged.values, rate)
        exact = stiff if self._treatment.method == "integrating_factor" else None
        np.copyto(result, move.start.values)
        if exact:
            exact.evolve(move.span, result, homogeneous=False)
        for weight, tendency in move.terms:
            np.multiply(tendency.values, weight * move.span, out=self._spare)
            if exact:
                exact.evolve(move.result.time - tendency.time, self._spare, homogeneous=True)
            result += self._spare
        if stiff:
            self._treatment.complete(stiff, move.start.values, move.span, move.dt, result)
        self.finish(move.result)
