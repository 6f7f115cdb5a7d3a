"""The positions and sizes of a whole curvilinear grid's cells.

Arrays are [j, i] with a rim of one cell, as in ROMS, so the model's cell (j, i) is at
[j + 1, i + 1]. A shift of −½ moves from the centres to the southern or the western faces, which
share their cell's index. The rim thus holds the northern and the eastern edge's faces too.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

INSIDE = np.s_[1:-1, 1:-1]


@dataclass(frozen=True, eq=False)
class CurvilinearGrid:
    """What a grid file holds. Whatever it lacks is None.

    Attributes
    ----------
    centres
        x + iy in metres, or longitude + i latitude in degrees.
    radius
        That of the sphere if the positions are in degrees, and None on a plane.
    wet
        Whether each cell is water.
    has_rim
        Whether the rim is the file's own. If not, it continues the grid beyond its edges.
    inverse_sizes
        ROMS's pm and pn. Without them, sizes are the distances between the positions.
    stated_angle, coriolis_parameter, depth
        The file's own values at the centres, in SI units and radians.
    """

    centres: np.ndarray
    radius: float | None
    wet: np.ndarray
    has_rim: bool
    inverse_sizes: tuple[np.ndarray, np.ndarray] | None = None
    stated_angle: np.ndarray | None = None
    coriolis_parameter: np.ndarray | None = None
    depth: np.ndarray | None = None

    @property
    def cells(self) -> tuple[int, int]:
        """ny and nx, without the rim."""
        return self.centres.shape[0] - 2, self.centres.shape[1] - 2

    @property
    def is_geographic(self) -> bool:
        """Whether the positions are longitudes and latitudes."""
        return self.radius is not None

    def joined(self, along_i: bool, along_j: bool) -> "CurvilinearGrid":
        """The grid with the far side's sizes and f in its rim, along the periodic directions."""

        def wrapped(values: np.ndarray) -> np.ndarray:
            if along_i:
                values = np.pad(values[:, 1:-1], ((0, 0), (1, 1)), "wrap")
            return np.pad(values[1:-1], ((1, 1), (0, 0)), "wrap") if along_j else values

        sizes, f = self.inverse_sizes, self.coriolis_parameter
        return replace(
            self,
            inverse_sizes=None if sizes is None else (wrapped(sizes[0]), wrapped(sizes[1])),
            coriolis_parameter=None if f is None else wrapped(f),
        )

    def positions(self, row_shift: float = 0.0, column_shift: float = 0.0) -> np.ndarray:
        """The positions of the centres, the faces or the corners. Shifts lie from −1 to ½."""
        points = self._continued_centres
        for axis, shift in enumerate((row_shift, column_shift)):
            first, second = (_moved(points, whole, axis) for whole in _neighbours(shift))
            points = first + self._step(first, second) / 2
        return points

    def sizes(self, row_shift: float = 0.0, column_shift: float = 0.0) -> list[np.ndarray]:
        """The lengths along i and j of a cell about each centre, face or corner."""
        if self.inverse_sizes is not None:
            return [1 / at_points(own, row_shift, column_shift) for own in self.inverse_sizes]
        lengths = []
        for rows, columns in ((0.0, 0.5), (0.5, 0.0)):
            start = self.positions(row_shift - rows, column_shift - columns)
            step = self._step(start, self.positions(row_shift + rows, column_shift + columns))
            if self.radius is not None:
                narrowing = np.cos(np.radians(start.imag + step.imag / 2))
                step = (step.real * narrowing + 1j * step.imag) * (self.radius * np.pi / 180)
            lengths.append(np.abs(step))
        return lengths

    @cached_property
    def mean_widths(self) -> tuple[np.ndarray, np.ndarray]:
        """The mean width of each column of cells, and the mean height of each row."""
        dx, dy = self.sizes()
        return dx[INSIDE].mean(axis=0), dy[INSIDE].mean(axis=1)

    @cached_property
    def directions(self) -> list[np.ndarray]:
        """Where i and j grow at each centre, as eastward + i northward parts of any length."""
        centres, found = self._continued_centres, []
        for axis in (1, 0):
            before, after = (_moved(_moved(centres, by, axis), 0, 1 - axis) for by in (-1, 1))
            if self.radius is None:
                found.append(after - before)
            else:
                found.append(_seen_from(self.centres, after) - _seen_from(self.centres, before))
        return found

    @property
    def angle(self) -> np.ndarray:
        """The angle from east, or from x, anticlockwise to the direction of i, in radians."""
        return np.angle(self.directions[0]) if self.stated_angle is None else self.stated_angle

    @cached_property
    def _continued_centres(self) -> np.ndarray:
        return continued(self.centres, self.is_geographic)

    def _step(self, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        return _step(start, end, self.is_geographic)


def at_points(values: np.ndarray, row_shift: float, column_shift: float) -> np.ndarray:
    """The means of the centres' values on the faces or the corners."""
    values = np.pad(values, 1, "edge")
    for axis, shift in enumerate((row_shift, column_shift)):
        first, second = (_moved(values, whole, axis) for whole in _neighbours(shift))
        values = (first + second) / 2
    return values


def continued(centres: np.ndarray, is_geographic: bool) -> np.ndarray:
    """Positions with one more cell all around.

    Each new step turns and grows as the last one did, which is exact on a circle, and where the
    widths grow by a constant factor.
    """
    for _ in range(2):
        ends = []
        for line in (centres, centres[::-1]):
            last = _step(line[1], line[0], is_geographic)
            before = _step(line[2], line[1], is_geographic) if len(line) > 2 else last
            growth = np.divide(last, before, out=np.ones_like(last), where=before != 0)
            ends.append(line[0] + last * growth)
        centres = np.vstack([ends[0], centres, ends[1]]).T
    return centres


def _step(start: np.ndarray, end: np.ndarray, is_geographic: bool) -> np.ndarray:
    """The difference of two positions, the short way around the globe."""
    step = end - start
    return step - 360 * np.round(step.real / 360) if is_geographic else step


def _seen_from(centres: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Points of a unit sphere, projected on the planes that touch it at the centres."""
    east, own, other = np.radians([others.real - centres.real, centres.imag, others.imag])
    northward = np.sin(other) * np.cos(own) - np.cos(other) * np.sin(own) * np.cos(east)
    return np.cos(other) * np.sin(east) + 1j * northward


def _neighbours(shift: float) -> tuple[int, int]:
    return int(np.floor(shift)), int(np.ceil(shift))


def _moved(values: np.ndarray, shift: int, axis: int) -> np.ndarray:
    """All but the two outermost points along an axis, taken `shift` points further on."""
    kept = slice(1 + shift, values.shape[axis] - 1 + shift)
    return values[:, kept] if axis else values[kept]
