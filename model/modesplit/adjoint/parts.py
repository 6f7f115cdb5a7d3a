"""States and tendencies that carry a derivative, and report what a stepper does to them."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from modesplit.schemes.equations import Move, Tendency
from modesplit.stepping.state import State, Terms

# One operation's tangent or adjoint, which acts on the duals.
Entry = Callable[[], None]


class Listener(Protocol):
    """Hears of the operations that a stepper carries out on states and tendencies directly."""

    def note_copy(self, source: Any, target: Any) -> None: ...

    def note_displacement(self, terms: Terms, targets: Terms, as_content: bool) -> None: ...


class _Taped:
    """Shares its values with a `real` part, which the equation set made.

    `dual` has their shape. In the tangent-linear model it holds their change, and in the adjoint
    the sensitivity to them.
    """

    def __init__(self, real: Any, dual: np.ndarray, tape: Listener) -> None:
        self.real, self.values, self.time = real, real.values, real.time
        self.dual, self.address, self._tape = dual, dual.ctypes.data, tape

    def copy_from(self, other: Any) -> None:
        self._tape.note_copy(other, self)
        self.time = other.time
        np.copyto(self.values, other.values)

    def unwrapped(self) -> Any:
        """The real part, at this one's time."""
        self.real.time = self.time
        return self.real


class TapedState(_Taped, State):
    """A time level."""

    def __init__(self, real: State, dual: np.ndarray, tape: Listener) -> None:
        super().__init__(real, dual, tape)
        self.tiling, self.content = real.tiling, real.content

    def combine(self, terms: Terms, targets: Terms, as_content: bool) -> None:
        self._tape.note_displacement(terms, targets, as_content)
        super().combine(terms, targets, as_content)


class TapedTendency(_Taped, Tendency):
    """The rates at one time."""


TapedMove = Move[TapedState, TapedTendency]


def with_parts(move: Move[Any, Any], convert: Callable[[Any], Any]) -> Move[Any, Any]:
    """The same move among other states and tendencies."""
    return replace(
        move,
        start=convert(move.start),
        centre=convert(move.centre),
        lagged=convert(move.lagged),
        tendency=convert(move.tendency),
        result=convert(move.result),
        earlier=[(weight, convert(tendency)) for weight, tendency in move.earlier],
        staggered=[(weight, convert(state)) for weight, state in move.staggered],
        now=move.now and convert(move.now),
        before=move.before and convert(move.before),
    )
