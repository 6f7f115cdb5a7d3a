"""The distance between two solutions' parts."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from modesplit.interface.problem import Part
from modesplit.parallel import ALONE, Team


class Distance(NamedTuple):
    """An L2 distance over some fields: relative, or absolute where the reference is zero."""

    value: float
    absolute: bool
    fields: str


def separation(
    own: Mapping[str, Part], reference: Mapping[str, Part], team: Team = ALONE
) -> dict[str, Distance]:
    """The distance of each part. If the first is at rest in both, the next stands in for it."""
    result, resting = {}, {}
    for name, part in reference.items():
        squares = np.zeros(2)
        for ours, theirs in zip(_stretches(own[name]), _stretches(part), strict=True):
            # Not through BLAS, whose last bit depends on its thread count.
            squares += np.square(theirs).sum(), np.square(ours - theirs).sum()
        size, gap = map(math.sqrt, team.sum(squares))
        absolute = bool(size <= part.rounding)
        result[name] = Distance(gap if absolute else gap / size, absolute, part.description)
        resting[name] = absolute and gap <= part.rounding
    moving = [name for name in result if not resting[name]]
    if moving:
        result["error"] = result[moving[0]]
    return result


def _stretches(part: Part) -> Iterable[np.ndarray]:
    return [part.vector] if isinstance(part.vector, np.ndarray) else part.vector
