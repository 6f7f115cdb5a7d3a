"""The step at which growth first passes a tolerance, for any way to measure growth."""

import math
from collections.abc import Callable

Growth = Callable[[float], float]  # From a step to the largest |A| − 1.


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
