"""The background's errors: independent between fields, with a Gaussian correlation in space.

An increment is B^½ times a control, whose entries weigh sines and cosines. The background term is
then |control|² / 2, and no inverse of B is needed.
"""

import math
import zlib

import numpy as np

from modesplit.assimilation.horizontal_axes import Line, lines_of
from modesplit.errors import InputError, shown, suggestion
from modesplit.interface.problem import Fields, Problem
from modesplit.settings import Boundary
from modesplit.settings.assimilation import by_field

# Past this wavenumber × L, a wave's amplitude is below 1e-4 of the longest's.
_SHORTEST_WAVE = 6.0
# Beyond a wall the waves go on for so many L, so that the two walls are not neighbours.
_GAP = 4.0


def deviations_of(problem: Problem, key: str) -> dict[str, float]:
    """The section's standard deviations by field. Refuses a field that the run does not step."""
    given = getattr(problem.settings.assimilation, key) or {}
    for name in given if isinstance(given, dict) else ():
        if name not in problem.compared:
            raise InputError(
                f"assimilation.{key}: {shown(name)} is not a field that this run steps; "
                f"{suggestion(name, problem.compared)}"
            )
    return by_field(given, problem.compared)


class Covariance:
    """`deviations` are those of the fitted fields. Each has a matrix of `shape` in the control."""

    def __init__(self, problem: Problem) -> None:
        self.deviations = deviations_of(problem, "background_error")
        self._wet = {name: problem.wet(name) for name in self.deviations}
        lines = lines_of(problem)
        longest = max((line.length * line.metres for line in lines.values()), default=0.0)
        length = problem.settings.assimilation.correlation_length or longest / 10
        self._bases = {
            name: [
                _waves(lines[axis[0]], problem.axes[axis], length)
                for axis in problem.dimensions[name][-2:]
            ]
            or [np.ones((1, 1))] * 2
            for name in self.deviations
        }
        self.shape = [len(basis) for basis in next(iter(self._bases.values()))]
        self.size = len(self.deviations) * math.prod(self.shape)

    def increments(self, control: np.ndarray) -> dict[str, np.ndarray]:
        """B^½ × the control."""
        fields = {}
        for name, own in zip(self.deviations, control.reshape(-1, *self.shape), strict=True):
            (in_y, in_x), wet = self._bases[name], self._wet[name]
            fields[name] = self.deviations[name] * wet * (in_y.T @ own @ in_x).reshape(wet.shape)
        return fields

    def transposed(self, gradients: Fields) -> np.ndarray:
        """A gradient by the control, from that by the increments."""
        parts = []
        for name, (in_y, in_x) in self._bases.items():
            plane = np.reshape(gradients[name] * self._wet[name], (in_y.shape[1], -1))
            parts.append(self.deviations[name] * in_y @ plane @ in_x.T)
        return np.ravel(parts)

    def draw(self, seed: int) -> np.ndarray:
        """A random control. Each wave's weight is the same on any grid that holds the wave."""
        rows, columns = self.shape
        return np.ravel(
            [
                np.random.RandomState([seed, zlib.crc32(name.encode()), row]).normal(size=columns)
                for name in self.deviations
                for row in range(rows)
            ]
        )

    def size_of(self, control: np.ndarray) -> float:
        """The increments' root mean square over the water, in standard deviations."""
        squares = (
            np.sum(np.square(values / self.deviations[name]))
            for name, values in self.increments(control).items()
        )
        return math.sqrt(sum(squares) / max(1, sum(map(np.count_nonzero, self._wet.values()))))


def _waves(line: Line, positions: np.ndarray, length: float) -> np.ndarray:
    """As [wave, point], the longest first. Their squares add up to 1 at each point."""
    length /= line.metres
    period = line.length + (0.0 if line.boundary is Boundary.PERIODIC else _GAP * length)
    resolved = (round(period / line.spacing) - 1) // 2
    count = min(resolved, math.ceil(_SHORTEST_WAVE * period / (math.tau * length)))
    wavenumbers = np.arange(count + 1)[:, None] * math.tau / period
    variances = np.exp(-((wavenumbers * length) ** 2) / 2) * np.where(wavenumbers > 0, 2, 1)
    phases = wavenumbers * (positions - line.edge)
    waves = np.stack([np.sin(phases), np.cos(phases)], axis=1)
    waves *= np.sqrt(variances / variances.sum())[:, None]
    return waves.reshape(-1, len(positions))[1:]
