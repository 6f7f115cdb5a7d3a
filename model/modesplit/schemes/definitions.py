"""All that is known of a stepper or of a time filter, whether it is built in or a user's own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeAlias, TypeVar

from modesplit.schemes.base_stepper import Stepper
from modesplit.schemes.choices import Choices
from modesplit.schemes.equations import Equations
from modesplit.schemes.levels import TimeLevel

Value = TypeVar("Value", int, bool)
# A fact that depends on the settings is given as a function of them.
Fact: TypeAlias = Value | Callable[[Choices], Value]


def value_of(fact: Fact[Value], time: Choices) -> Value:
    """What a fact is under some settings."""
    return fact(time) if callable(fact) else fact


class Smoothing(NamedTuple):
    """d = Σ difference × level; each level gains its share of d. Both start at the newest."""

    difference: tuple[float, ...]
    shares: tuple[float, ...]


class Filter(Protocol):
    """Gives the smoothing of each step."""

    @property
    def past_levels(self) -> int:
        """How many filtered levels it reads."""

    @property
    def highest_order(self) -> int:
        """The order that it reaches with the best coefficients."""

    def __call__(self, steps: Sequence[float], errors: Sequence[float]) -> Smoothing:
        """`steps` separate the levels. The two newest are off by `errors` × y‴."""


@dataclass(frozen=True, kw_only=True)
class Definition:
    """What steppers and filters have in common.

    Attributes
    ----------
    name
        The value of `time.stepper` or `time.filter` that chooses it.
    title
        The name as a paper would spell it out. In a filter's, `{stepper}` stands for the stepper's.
    other_names
        Other spellings that users may type. Case, spaces and punctuation never matter.
    keys
        The keys of `time` that it heeds, among those that some schemes ignore.
    order
        The order of accuracy on a smooth nonlinear problem without dissipation, with the default
        start and without staggering. A filter's is that of the filtered leapfrog.
    copies
        An upper bound on the copies of the state that it holds, counting lasting tendencies and
        the first steps. A filter's are added to the stepper's.
    has_adjoint
        Whether it changes levels only by moves, displacements, copies and added sources, which are
        the operations that the adjoint's tape records.
    """

    name: str
    title: str
    other_names: tuple[str, ...] = ()
    keys: tuple[str, ...] = ()
    order: Fact[int]
    copies: int
    has_adjoint: bool = False


@dataclass(frozen=True, kw_only=True)
class StepperDefinition(Definition):
    """A choice of `time.stepper`.

    Attributes
    ----------
    build
        Makes the stepper for an equation set, its first level and the settings.
    evaluations
        The cost: how many times the tendency is evaluated in each step, once it has started.
    span
        The number of steps across which the move that makes the new level reaches.
    is_multistep
        Whether it reads earlier steps, and so needs `time.startup`.
    takes_unequal_steps
        Whether it keeps its order when the step changes, which an adaptive step needs.
    takes_filters
        Whether it applies `time.filter` to its levels.
    can_be_staggered
        Whether it can step velocity and density in turn.
    is_runge_kutta
        Whether it is a Runge-Kutta tableau, whose moves all start from the current level.
    shuman_weight
        The weight that `time.shuman` gives to each of the old and the new flow, beside the flow at
        the middle of the step. It is 0 if the last move is not made of that flow's tendency alone.
    """

    build: Callable[[Equations, TimeLevel, Choices], Stepper]
    evaluations: Fact[int]
    span: int = 1
    is_multistep: Fact[bool] = False
    takes_unequal_steps: Fact[bool] = False
    takes_filters: bool = False
    can_be_staggered: bool = False
    is_runge_kutta: bool = False
    shuman_weight: float = 0.0


@dataclass(frozen=True, kw_only=True)
class FilterDefinition(Definition):
    """A choice of `time.filter`.

    Attributes
    ----------
    build
        Makes the filter from the settings, or gives None if it would change nothing.
    staggering_gamma
        The γ in the weight with which a staggered leapfrog averages its levels. At 0, that is the
        unfiltered scheme's weight.
    """

    build: Callable[[Choices], Filter | None]
    staggering_gamma: Callable[[Choices], float] = lambda time: 0.0
