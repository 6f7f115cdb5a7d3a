"""The step at which growth first passes a tolerance, for any way to measure growth."""

import math
from collections.abc import Callable, Mapping

Growth = Callable[[float], float]  # From a step to the largest |A| − 1.


def bracket(scan: Mapping[float, float], threshold: float) -> tuple[float, float]:
    """The steps on either side of a scan's first rise past a threshold, or else 0 and infinity."""
    above = min((dt for dt, growth in scan.items() if growth > threshold), default=math.inf)
    return max((dt for dt in scan if dt < above), default=0.0), above


def bisect(
    growth: Growth, stable: float, unstable: float, tolerance: float, precision: float
) -> tuple[float, float]:
    """A stable and an unstable step whose ratio is within `precision` of 1, in either order."""
    while abs(math.log(unstable / stable)) > precision:
        middle = math.sqrt(stable * unstable)
        if growth(middle) <= tolerance:
            stable = middle
        else:
            unstable = middle
    return stable, unstable
