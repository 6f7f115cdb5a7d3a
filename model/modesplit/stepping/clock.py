"""Model time in whole ticks, so that events coincide exactly and no step is a sliver."""

import math
from fractions import Fraction

TICKS_PER_SECOND = 10**18
# Times that differ by less than this share of themselves were meant to be equal, as 3 × (1/3)
# and 1 are.
_ROUNDING = Fraction(1, 10**12)


def to_ticks(seconds: float) -> int:
    """The ticks in a time as it is written, so that 0.1 s is exactly a tenth of 1 s."""
    return round(Fraction(repr(float(seconds))) * TICKS_PER_SECOND)


def to_seconds(ticks: int) -> float:
    """The float nearest to a time in ticks."""
    return ticks / TICKS_PER_SECOND


def has_come(due: int, now: int) -> bool:
    """Whether a time has been reached, give or take rounding."""
    return due - now <= now // _ROUNDING.denominator


def count_steps(gap: float, dt: float) -> int:
    """The fewest equal steps, none longer than dt, that fill a gap."""
    return max(1, math.ceil(gap / dt * (1 - 1e-9)))


def record_ticks(interval: float | None, end: float) -> list[int]:
    """The start, each multiple of the interval, and the end."""
    last = to_ticks(end)
    multiples = range(0, last, to_ticks(interval or end))
    return [*(tick for tick in multiples if not has_come(last, tick)), last]
