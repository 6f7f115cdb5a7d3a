"""The one-layer ocean, linearised."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from modesplit.adjoint.calculus.derivatives import Calculation
from modesplit.adjoint.calculus.expressions import Expression
from modesplit.adjoint.calculus.linearisation import Linearisation, Operand
from modesplit.adjoint.calculus.plane import Plane
from modesplit.adjoint.linearised import Linearised
from modesplit.adjoint.ocean.moves import Moves, Stage
from modesplit.adjoint.ocean.rows import Level, StateRows, TendencyRows, Terms, surface_fluxes
from modesplit.adjoint.parts import Entry, TapedMove, TapedState
from modesplit.models.ocean.model import OceanModel

_MOVES_KEPT = 256


class OceanLinearised(Linearised):
    """A stepper comes back to the same few moves, and each is compiled once."""

    def __init__(self, model: OceanModel, names: Sequence[str]) -> None:
        """`names` are those of η, u, v and the tracers."""
        self._geometry, self._fluxes = model.ingredients.work.geometry, model.ingredients.fluxes
        self.plane = Plane(self._geometry.mesh.size, self._geometry.mesh)
        self._rows = StateRows.of(model.start())
        self._rate_rows = TendencyRows.of(model.equations.new_tendency(lasting=True))
        self.varied, self._names = self._rows.varied, names
        self._moves = Moves(self.plane, model.ingredients, self._rate_rows)
        self._move = lru_cache(_MOVES_KEPT)(self._linearise_move)
        self._source = lru_cache(_MOVES_KEPT)(self._linearise_source)

    def move(self, move: TapedMove, transposed: bool) -> Entry:
        levels = move.start, move.centre, move.lagged, move.result
        states = [*dict.fromkeys(levels)]
        weights, tendencies = zip(*move.terms, strict=True)
        lasting = len(move.tendency.values) > self._rate_rows.fields[0]
        linear = self._move(
            tuple(map(states.index, levels)), weights, move.span, move.dt, lasting, transposed
        )
        parts: list[Any] = [*states, *tendencies]
        values: list[Any] = [*(part.values for part in parts), move.source]
        return linear.about(values, [part.address for part in parts])

    def add_source(
        self, state: TapedState, span: float, rates: np.ndarray, transposed: bool
    ) -> Entry:
        return self._source(span, transposed).about([state.values, rates], [state.address])

    def weight(self, state: Operand) -> Expression:
        return self._moves.basin.stretch(state[self._rows.eta])

    def places(self, name: str) -> np.ndarray:
        first = self.varied[self._names.index(name)] * self.plane.size
        own = self._geometry.own_points(name, first + np.arange(self.plane.size)[None])
        return own[0] if name == "eta" else own

    def _linearise_move(
        self,
        roles: tuple[int, ...],
        weights: tuple[float, ...],
        span: float,
        dt: float,
        lasting: bool,
        transposed: bool,
    ) -> Linearisation:
        """`roles` say which of the states are the start, the centre, the lagged and the result."""
        states = [Operand(self.varied) for _ in range(max(roles) + 1)]
        new, *earlier = (Operand(self._rate_rows.varied) for _ in weights)
        terms = Terms(
            weights[0], new if lasting else None, [*zip(weights[1:], earlier, strict=True)]
        )
        start, centre, lagged = (Level.of(states[role], self._rows) for role in roles[:3])
        calculation, source = Calculation(), Operand(())
        fluxes = surface_fluxes(source, self._fluxes)
        stage = Stage(calculation, start, centre, lagged, terms, fluxes, span, dt)
        self._moves.result(stage).assign(states[roles[3]], self._rows)
        return Linearisation(self.plane, calculation, [*states, new, *earlier, source], transposed)

    def _linearise_source(self, span: float, transposed: bool) -> Linearisation:
        state, source = Operand(self.varied), Operand(())
        level, fluxes = Level.of(state, self._rows), surface_fluxes(source, self._fluxes)
        self._moves.with_source(level, span, fluxes).assign(state, self._rows)
        return Linearisation(self.plane, Calculation(), [state, source], transposed)
