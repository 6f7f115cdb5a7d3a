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
    "closure",
    "forward_rate",
    "last_advection",
    "tracer_predictor",
    "tracer_move",
    "tracer_mixing",
    "displacement",
    "field",
    "substep",
    "transform",
    "solve",
    "iteration",
    "pressure",
    "pressure_iteration",
]

COST_PARTS = ("cost_layers", "cost_sub_cycle", "cost_solves")
_SOLVES = ("transform", "solve", "iteration", "pressure", "pressure_iteration")

# The tally of the run that is taking a step in this thread, if one is.
TALLY: ContextVar[Counter[Operation] | None] = ContextVar("tally", default=None)


def count_work(operation: Operation, times: int = 1) -> None:
    """Add to the tally of the step that is under way."""
    if (tally := TALLY.get()) is not None:
        tally[operation] += times


def cost_of(tally: Mapping[Operation, int], weights: Mapping[Operation, float]) -> float:
    """`weights` give the cost of each operation on the whole grid."""
    return sum(weights[operation] * times for operation, times in sorted(tally.items()))


def cost_parts(
    tally: Mapping[Operation, int], weights: Mapping[Operation, float]
) -> dict[str, float]:
    """The cost of the layers, of the surface's sub-cycle and of the elliptic solves, by name."""
    layers, sub_cycle, solves = COST_PARTS
    parts = dict.fromkeys(COST_PARTS, 0.0)
    for operation, times in sorted(tally.items()):
        part = sub_cycle if operation == "substep" else solves if operation in _SOLVES else layers
        parts[part] += weights[operation] * times
    return parts
