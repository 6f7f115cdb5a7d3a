"""Time filters, which damp leapfrog's computational mode.

A filter forms one difference d of the time levels, and adds a share of it to some of them.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import ClassVar, NamedTuple, Protocol

from modesplit.settings import Time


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
    def order(self) -> int:
        """The most that it can reach."""

    def __call__(self, steps: Sequence[float], errors: Sequence[float]) -> Smoothing:
        """`steps` separate the levels. The two newest are off by `errors` × y‴."""


@dataclass(frozen=True)
class RobertAsselinWilliams:
    """With d = γ(y⁺ − 2y + y⁻): y += αd and y⁺ += (α − 1)d. α = 1 is Robert-Asselin.

    Robert (1966), Asselin (1972) and Williams (2009), who writes ν = 2γ.
    """

    gamma: float
    alpha: float
    past_levels: ClassVar[int] = 1
    order: ClassVar[int] = 2

    def __call__(self, steps: Sequence[float], errors: Sequence[float]) -> Smoothing:
        new, old = (2 * self.gamma * step / (steps[0] + steps[1]) for step in steps[:2])
        return Smoothing((old, -2 * self.gamma, new), (self.alpha - 1, self.alpha))


@dataclass(frozen=True)
class HigherOrderRobertAsselin:
    """y += (β/2)(y⁺ − 3y + 3y⁻ − y⁻⁻) (Li and Trenchea 2014).

    At β = 0.4 that cancels y's truncation error. For unequal steps the third difference is scaled
    so that it still does.
    """

    beta: float
    past_levels: ClassVar[int] = 2
    order: ClassVar[int] = 3

    def __call__(self, steps: Sequence[float], errors: Sequence[float]) -> Smoothing:
        ages = [0.0, *accumulate(steps[:3])]
        third = [6 / math.prod(other - age for other in ages if other != age) for age in ages]
        measured = 1 + third[0] * errors[0] + third[1] * errors[1]
        scale = -self.beta / 0.4 * errors[1] / measured
        return Smoothing(tuple(scale * weight for weight in third), (0.0, 1.0))


FILTERS: dict[str, Callable[[Time], Filter | None]] = {
    "none": lambda time: None,
    "ra": lambda time: RobertAsselinWilliams(time.gamma, 1.0),
    "raw": lambda time: RobertAsselinWilliams(time.gamma, time.alpha),
    "hora": lambda time: HigherOrderRobertAsselin(time.beta),
}
