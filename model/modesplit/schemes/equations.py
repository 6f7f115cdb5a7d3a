"""What a stepper asks of an equation set."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from modesplit.schemes.counted_work import count_work
from modesplit.schemes.levels import TimeLevel
from modesplit.schemes.sources import Sources


class Tendency:
    """The explicit rates of change at one time, in rows that the equation set lays out."""

    def __init__(self, values: np.ndarray) -> None:
        self.time = 0.0
        self.values = values

    def copy_from(self, other: "Tendency") -> None:
        """Take another tendency's time and values."""
        self.time = other.time
        np.copyto(self.values, other.values)


AnyState = TypeVar("AnyState", bound=TimeLevel)
AnyTendency = TypeVar("AnyTendency", bound=Tendency)


@dataclass
class Move(Generic[AnyState, AnyTendency]):
    """result = start + span × (weight × F + Σ earlier weights × earlier tendencies).

    Every stepper is made of such moves. F is evaluated at `centre` and kept in `tendency`, but its
    dissipative part is evaluated at `lagged`. Fast processes are sub-cycled across the span; `dt`
    is the whole step that the move belongs to. `result` is none of the other states.
    F includes the `source` rates, which by default are those at `centre`.

    In a `staggered` move, velocity is stepped before density, and the velocity that moves density
    is that weighted sum of states, of which the result is one.

    The rest places the move within its step, for equations that do not treat all stages alike.
    The first move `opens` the step, and the last `closes` it. `now` is the level from which the
    step began, and `before` the level before that, if the stepper holds it. A move is `starting`
    if it is a Runge-Kutta stage that starts a multistep scheme.
    """

    start: AnyState
    span: float
    dt: float
    centre: AnyState
    lagged: AnyState
    tendency: AnyTendency
    result: AnyState
    weight: float = 1.0
    earlier: Sequence[tuple[float, AnyTendency]] = ()
    source: np.ndarray | None = None
    staggered: Sequence[tuple[float, AnyState]] = ()
    opens: bool = True
    closes: bool = True
    starting: bool = False
    now: AnyState | None = None
    before: AnyState | None = None

    @property
    def terms(self) -> list[tuple[float, AnyTendency]]:
        """Every weight with its tendency, the new one first."""
        return [(self.weight, self.tendency), *self.earlier]

    def average_flow(self, weight: float) -> None:
        """Stagger the move: its start and its result each take `weight` from its centre."""
        self.staggered = (weight, self.start), (1 - 2 * weight, self.centre), (weight, self.result)


class Equations(Protocol):
    """The part of an equation set that steppers use.

    `memory` holds all that the equations themselves keep from one step to the next. Equations with
    a true attribute `reads_level_before` also get `Move.before` from Adams-Bashforth.
    """

    sources: Sources | None

    @property
    def memory(self) -> Sequence[Tendency]: ...

    def new_state(self) -> Any:
        """Room for one `TimeLevel`, of the equation set's own kind."""

    def new_tendency(self, lasting: bool) -> Tendency:
        """Room for one tendency. Only a lasting one can be an earlier term of a later move."""

    def advance(self, move: Move[Any, Any]) -> None:
        """Fill the move's tendency and result, whose times are already set."""

    def add_source(self, state: Any, span: float, rates: np.ndarray) -> None:
        """Add span × the source rates to a state at once."""


class FilterEffect(NamedTuple):
    """What a time filter does, in terms of the last steps, the new one first.

    It forms d = Σ weight × the mean rate of change across a step, and adds share × d to each level.
    There is one more level than there are steps.
    """

    steps: Sequence[float]
    weights: Sequence[float]
    shares: Sequence[float]


class FilterWatch(Protocol):
    """Equations whose `memory` must follow a time filter have one as their `filter_watch`."""

    def filtering(self, newest: Any, effect: FilterEffect) -> AbstractContextManager[None]:
        """The context in which the filter runs, after the move that gave the `newest` level."""


def make(equations: Equations, move: Move[Any, Any]) -> None:
    """Carry out a move."""
    move.tendency.time = move.centre.time
    move.result.time = move.start.time + move.span
    if equations.sources and move.source is None:
        move.source = equations.sources.at(move.centre, move.centre.time)
    count_work("move")
    count_work("term", len(move.earlier))
    equations.advance(move)
