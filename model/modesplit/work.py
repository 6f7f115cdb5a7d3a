"""Counting a run's work, which gives its cost without a clock.

The few operations that every scheme is made of count themselves, so a new stepper or filter adds
nothing here.
"""

from collections import Counter
from collections.abc import Mapping
from contextvars import ContextVar
from typing import Literal

Operation = Literal[
    "move",
    "term",
    "level",
    "stiff",
    "substep",
    "transform",
    "solve",
    "iteration",
    "pressure",
    "pressure_iteration",
]

# The tally of the run that is taking a step in this thread, if one is.
TALLY: ContextVar[Counter[Operation] | None] = ContextVar("tally", default=None)


def count_work(operation: Operation, times: int = 1) -> None:
    """Add to the tally of the step that is under way."""
    if (tally := TALLY.get()) is not None:
        tally[operation] += times


def cost_of(tally: Mapping[Operation, int], weights: Mapping[Operation, float]) -> float:
    """`weights` give the cost of each operation on the whole grid."""
    return sum(weights[operation] * times for operation, times in sorted(tally.items()))
