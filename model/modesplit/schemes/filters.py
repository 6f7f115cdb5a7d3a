"""Time filters, which damp leapfrog's computational mode.

A filter forms one difference d of the time levels, and adds a share of it to some of them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import ClassVar

from modesplit.schemes.definitions import FilterDefinition, Smoothing


@dataclass(frozen=True)
class RobertAsselinWilliams:
    """With d = γ(y⁺ − 2y + y⁻): y += αd and y⁺ += (α − 1)d. α = 1 is Robert-Asselin.

    Robert (1966), Asselin (1972) and Williams (2009), who writes ν = 2γ.
    """

    gamma: float
    alpha: float
    past_levels: ClassVar[int] = 1
    highest_order: ClassVar[int] = 2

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
    highest_order: ClassVar[int] = 3

    def __call__(self, steps: Sequence[float], errors: Sequence[float]) -> Smoothing:
        ages = [0.0, *accumulate(steps[:3])]
        third = [6 / math.prod(other - age for other in ages if other != age) for age in ages]
        measured = 1 + third[0] * errors[0] + third[1] * errors[1]
        scale = -self.beta / 0.4 * errors[1] / measured
        return Smoothing(tuple(scale * weight for weight in third), (0.0, 1.0))


UNFILTERED = FilterDefinition(
    name="none",
    title="unfiltered {stepper}",
    build=lambda time: None,
    order=2,
    copies=0,
    has_adjoint=True,
)
RA = FilterDefinition(
    name="ra",
    title="{stepper} with the Robert-Asselin filter",
    other_names=("Robert-Asselin", "Asselin"),
    build=lambda time: RobertAsselinWilliams(time.gamma, 1.0),
    keys=("gamma", "filtered"),
    order=lambda time: 2 if time.gamma == 0 else 1,
    copies=0,
    staggering_gamma=lambda time: time.gamma,
    has_adjoint=True,
)
RAW = FilterDefinition(
    name="raw",
    title="{stepper} with the Robert-Asselin-Williams filter",
    other_names=("Robert-Asselin-Williams", "Williams"),
    build=lambda time: RobertAsselinWilliams(time.gamma, time.alpha),
    keys=("gamma", "alpha", "filtered"),
    order=lambda time: 2 if time.gamma == 0 or time.alpha == 0.5 else 1,
    copies=0,
    has_adjoint=True,
)
HORA = FilterDefinition(
    name="hora",
    title="{stepper} with the higher-order Robert-Asselin filter",
    other_names=("higher-order Robert-Asselin",),
    build=lambda time: HigherOrderRobertAsselin(time.beta),
    keys=("beta", "filtered"),
    order=lambda time: 3 if time.beta == 0.4 else 2,
    copies=3,
    has_adjoint=True,
)

# By the names that `time.filter` takes. Plug-ins add to them.
FILTERS: dict[str, FilterDefinition] = {each.name: each for each in (UNFILTERED, RA, RAW, HORA)}
