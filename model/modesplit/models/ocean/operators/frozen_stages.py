"""Moves in the form that the kernels take."""

from collections.abc import Hashable

from modesplit.kernels import Frozen, freeze
from modesplit.models.ocean.layout import Stage
from modesplit.models.ocean.state import OceanMove, OceanState
from modesplit.schemes.formula_reading import MOST_TERMS

_STAGES_KEPT = 64


class FrozenStages:
    """A cache, since a stepper comes back to the same few moves."""

    def __init__(self) -> None:
        self._stages: dict[Hashable, Frozen[Stage]] = {}

    def of(self, move: OceanMove, carrying: OceanState | None = None) -> Frozen[Stage]:
        """The move's stage, whose tracers are moved by `carrying`, or else by the centre."""
        states = move.start, move.centre, move.lagged, carrying or move.centre, move.result
        key = states, move.span, move.weight, move.tendency, *move.earlier
        if (stage := self._stages.get(key)) is None:
            if len(self._stages) == _STAGES_KEPT:
                self._stages.clear()
            terms = (move.terms * MOST_TERMS)[:MOST_TERMS]
            rates = tuple(tendency.frozen for _, tendency in terms)
            weights = tuple(float(weight) for weight, _ in terms)
            entries = *(s.frozen for s in states), rates, weights, len(move.terms), float(move.span)
            stage = self._stages[key] = freeze(Stage._make(entries))
        return stage
