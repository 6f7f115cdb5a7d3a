"""Model time in whole ticks, so that events coincide exactly and no step is a sliver."""

import math
from fractions import Fraction

TICKS_PER_SECOND = 10**18
# Times that differ by less than one part in this many were meant to be equal, as 3 × (1/3) and 1
# are.
_RESOLUTION = 10**12


def to_ticks(seconds: float) -> int:
    """The ticks in a time as it is written, so that 0.1 s is exactly a tenth of 1 s."""
    return round(Fraction(repr(float(seconds))) * TICKS_PER_SECOND)


def to_seconds(ticks: int, parts: int = 1) -> float:
    """The float nearest to a time in ticks, or to one of its equal parts."""
    return ticks / (parts * TICKS_PER_SECOND)


def horizon(now: int) -> int:
    """The last tick that only rounding tells from this one."""
    return now + now // _RESOLUTION


def has_come(due: int, now: int) -> bool:
    """Whether a time has been reached, give or take rounding."""
    return due <= horizon(now)


def count_steps(gap: float, dt: float) -> int:
    """The fewest equal steps, none longer than dt, that fill a gap."""
    steps = gap / dt
    return max(1, math.ceil(steps - min(1e-9 * steps, 1e-3)))
