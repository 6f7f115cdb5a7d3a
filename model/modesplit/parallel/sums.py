"""Sums whose bits do not depend on their order, and so not on the number of ranks.

Each value is cut into slices on common grids of powers of two, coarse enough for a slice's sum to
be exact (Demmel and Nguyen 2013).
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from modesplit.parallel.team import Team

_HEADROOM_BITS = 30  # For up to a billion values.
_SLICES = 4
_LARGEST_SAFE = 2.0**900


def exact_sum(
    team: Team,
    values: np.ndarray,
    spare: np.ndarray | None = None,
    total: Callable[[np.ndarray], Any] = np.sum,
) -> Any:
    """The sum of everyone's values, which are overwritten. `total` may sum them in groups."""
    spare = np.abs(values, out=spare)
    largest = team.largest(spare)
    if not 0 < largest < _LARGEST_SAFE:
        return team.sum(total(values))
    anchor, sums = math.ldexp(1.5, math.frexp(largest)[1] + _HEADROOM_BITS + 1), []
    for _ in range(_SLICES):
        np.add(values, anchor, out=spare)
        spare -= anchor
        values -= spare
        sums.append(total(spare))
        anchor = math.ldexp(anchor, _HEADROOM_BITS + 2 - 53)
    return sum(team.sum(np.array(sums))[::-1])
