"""Observations, and which of them a run can use."""

from typing import NamedTuple

import numpy as np

from modesplit.assimilation.horizontal_axes import lines_of, on_sphere
from modesplit.interface.problem import Problem


class Observations(NamedTuple):
    """One entry each, in the run's units. `field` counts along the run's compared fields, and
    `line` is a table's line, or else 0."""

    field: np.ndarray
    time: np.ndarray
    y: np.ndarray
    x: np.ndarray
    value: np.ndarray
    error: np.ndarray
    line: np.ndarray

    def chosen(self, which: np.ndarray) -> "Observations":
        """Some of them."""
        return Observations._make(column[which] for column in self)


def faults_of(observations: Observations, problem: Problem) -> dict[str, np.ndarray]:
    """Each reason not to use an observation, with those to which it is the first that applies."""
    end, lines = problem.settings.time.end, lines_of(problem)
    outside, dry = np.zeros((2, len(observations.time)), bool)
    known = np.isfinite(observations.time)
    for axis, line in lines.items():
        known &= np.isfinite(positions := getattr(observations, axis))
        outside |= ~line.holds(positions)
    if lines:
        cells = lines["y"].cell_of(observations.y), lines["x"].cell_of(observations.x)
        dry = ~problem.wet(problem.compared[0])[cells]
    units = " degrees" if on_sphere(problem) else " m"
    extent = ", ".join(
        f"{axis} from {line.edge:g} to {line.edge + line.length:g}{units}"
        for axis, line in reversed(lines.items())
    )
    faults = {
        "without a value": ~np.isfinite(observations.value),
        "without a time or a place": ~known,
        f"outside the window (0 to {end:g} s)": (observations.time < 0)
        | (observations.time > end * (1 + 1e-9)),
        f"outside the domain ({extent})": outside,
        "on land": dry,
    }
    taken = np.zeros_like(outside)
    for which in faults.values():
        which &= ~taken  # noqa: PLW2901
        taken |= which
    return {reason: which for reason, which in faults.items() if which.any()}


def usable(observations: Observations, problem: Problem) -> np.ndarray:
    """Which have no fault."""
    faults = faults_of(observations, problem).values()
    return ~np.any([np.zeros(len(observations.time), bool), *faults], axis=0)
