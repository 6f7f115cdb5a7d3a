"""The tangent and the adjoint of whatever a stepper does.

Steppers and filters are written in four operations: a move, a displacement, a copy and an added
source. The tape stands between the real stepper and the real equations, and notes each. So it
knows no scheme, and serves them all.
"""

from functools import lru_cache, partial
from typing import Any

import numpy as np

from modesplit.adjoint.calculus.derivatives import Calculation
from modesplit.adjoint.calculus.expressions import ONE, total
from modesplit.adjoint.calculus.linearisation import Linearisation, Operand
from modesplit.adjoint.linearised import Linearised
from modesplit.adjoint.parts import Entry, TapedMove, TapedState, TapedTendency, with_parts
from modesplit.schemes.equations import Equations
from modesplit.stepping.state import State, Terms

_DISPLACEMENTS_KEPT = 256


class Tape:
    """Equations for a stepper. While `entries` is a list, each operation adds its own."""

    def __init__(self, equations: Equations, linearised: Linearised) -> None:
        self._equations, self._linearised, self.sources = equations, linearised, equations.sources
        self.entries: list[Entry] | None = None
        self.memory, self.transposed = equations.memory, False
        self._duals: list[np.ndarray] = []
        self._displacement = lru_cache(_DISPLACEMENTS_KEPT)(self._linearise_displacement)

    def new_state(self) -> TapedState:
        return self.taped(self._equations.new_state())

    def new_tendency(self, lasting: bool) -> TapedTendency:
        real = self._equations.new_tendency(lasting)
        return TapedTendency(real, self._new_dual(real.values), self)

    def taped(self, state: State) -> TapedState:
        """One of the equations' own states, for the stepper."""
        return TapedState(state, self._new_dual(state.values), self)

    def clear_duals(self) -> None:
        """Of every state and tendency."""
        for dual in self._duals:
            dual.fill(0.0)

    def advance(self, move: TapedMove) -> None:
        if self.entries is not None:
            self.entries.append(self._linearised.move(move, self.transposed))
        self._equations.advance(with_parts(move, TapedState.unwrapped))

    def add_source(self, state: TapedState, span: float, rates: np.ndarray) -> None:
        if self.entries is not None and (
            entry := self._linearised.add_source(state, span, rates, self.transposed)
        ):
            self.entries.append(entry)
        self._equations.add_source(state.unwrapped(), span, rates)

    def note_copy(self, source: Any, target: Any) -> None:
        """Of a state or a tendency."""
        if self.entries is not None:
            act = _hand_back if self.transposed else np.copyto
            self.entries.append(partial(act, target.dual, source.dual))

    def note_displacement(self, terms: Terms, targets: Terms, as_content: bool) -> None:
        """Of `displace`."""
        if self.entries is None:
            return
        coefficients, shares = ({s: number for number, s in each} for each in (terms, targets))
        states: list[Any] = [*(coefficients | shares)]
        weights = tuple((coefficients.get(state, 0.0), shares.get(state)) for state in states)
        first_content = states[0].content.first_row if as_content else len(states[0].values)
        linear = self._displacement(weights, first_content, self.transposed)
        self.entries.append(linear.about([s.values for s in states], [s.address for s in states]))

    def _linearise_displacement(
        self, weights: tuple[tuple[float, float | None], ...], first_content: int, transposed: bool
    ) -> Linearisation:
        """Each state has its coefficient in the difference, and its share if it is a target."""
        linearised = self._linearised
        states = {Operand(linearised.varied): pair for pair in weights}
        for index in linearised.varied:
            sizes = {s: linearised.weight(s) if index >= first_content else ONE for s in states}
            change = total(own * sizes[s] * s[index] for s, (own, _) in states.items())
            growth = total(own * sizes[s] for s, (own, _) in states.items())
            for state, (_, share) in states.items():
                if share is not None:
                    size = sizes[state] + share * growth if index >= first_content else ONE
                    state[index] = (sizes[state] * state[index] + share * change) / size
        return Linearisation(linearised.plane, Calculation(), [*states], transposed)

    def _new_dual(self, values: np.ndarray) -> np.ndarray:
        self._duals.append(self._linearised.plane.zeros(len(values)))
        return self._duals[-1]


def _hand_back(target: np.ndarray, source: np.ndarray) -> None:
    source += target
    target.fill(0.0)
