"""The observation operator: linear in time between two levels, and bilinear in space."""

from collections.abc import Callable

import numpy as np

from modesplit.assimilation.horizontal_axes import Line, lines_of
from modesplit.assimilation.observations import Observations
from modesplit.interface.problem import Problem
from modesplit.settings import Boundary

_CORNERS = 4


class Sampling:
    """Gathers the observations' counterparts from each time level, and scatters them back."""

    def __init__(
        self,
        observations: Observations,
        problem: Problem,
        times: np.ndarray,
        places_of: Callable[[str], np.ndarray],
    ) -> None:
        """`places_of` says where a field's points lie in a level's flattened values."""
        self.count = count = len(observations.time)
        places, weights = np.zeros((count, _CORNERS), int), np.zeros((count, _CORNERS))
        for number, name in enumerate(problem.compared):
            own = observations.field == number
            points, weights[own] = _corners(observations.chosen(own), problem, name)
            places[own] = places_of(name).ravel()[points]
        before = np.clip(np.searchsorted(times, observations.time) - 1, 0, len(times) - 2)
        later = (observations.time - times[before]) / (times[before + 1] - times[before])
        levels, shares = np.concatenate([before, before + 1]), np.concatenate([1 - later, later])
        order = np.argsort(levels, kind="stable")
        order = order[shares[order] > 0]
        self._which = order % count
        self._places = places[self._which]
        self._weights = weights[self._which] * shares[order, None]
        found, firsts, counts = np.unique(levels[order], return_index=True, return_counts=True)
        self._spans = dict(zip(found.tolist(), map(slice, firsts, firsts + counts), strict=True))

    def gather(self, counterparts: np.ndarray, level: int, values: np.ndarray) -> None:
        """Add one level's share to the counterparts."""
        if span := self._spans.get(level):
            shares = values[self._places[span]] * self._weights[span]
            counterparts[self._which[span]] += shares.sum(axis=1)

    def scatter(self, slopes: np.ndarray, level: int, duals: np.ndarray) -> None:
        """The transpose."""
        if span := self._spans.get(level):
            shares = self._weights[span] * slopes[self._which[span], None]
            np.add.at(duals, self._places[span], shares)


def _corners(own: Observations, problem: Problem, name: str) -> tuple[np.ndarray, np.ndarray]:
    """The four points around each, and their weights. Land has no velocity, and no other value."""
    if not (lines := lines_of(problem)):
        return np.zeros((len(own.time), _CORNERS), int), np.eye(1, _CORNERS)
    in_y, in_x = problem.dimensions[name][-2:]
    rows, row_weights = _pairs(lines["y"], problem.axes[in_y], own.y)
    columns, column_weights = _pairs(lines["x"], problem.axes[in_x], own.x)
    points = (rows[:, :, None] * len(problem.axes[in_x]) + columns[:, None]).reshape(-1, _CORNERS)
    weights = (row_weights[:, :, None] * column_weights[:, None]).reshape(-1, _CORNERS)
    weights *= problem.wet(name).ravel()[points]
    return points, weights if name in ("u", "v") else weights / weights.sum(axis=1, keepdims=True)


def _pairs(line: Line, axis: np.ndarray, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The point on either side, and their weights. Between a wall and the last point, that one."""
    before, share = np.divmod((positions - axis[0]) / line.spacing, 1)
    points = before.astype(int)[:, None] + np.arange(2)
    wraps = line.boundary is Boundary.PERIODIC
    points = points % len(axis) if wraps else np.clip(points, 0, len(axis) - 1)
    return points, np.column_stack([1 - share, share])
