"""Where the cells of each kind of grid lie, how large they are, and how the planet turns there.

Points are given by their j and i in the whole grid, and by shifts from the centres in cells. They
may lie beyond the edges. Pairs of results are in the order x, y.
"""

from abc import ABC, abstractmethod
from functools import cache, cached_property

import numpy as np

from modesplit.io.grids.curvilinear import CurvilinearGrid, at_points
from modesplit.io.grids.reading import grid_of
from modesplit.settings import Boundary, Settings

Pair = tuple[np.ndarray, np.ndarray]
Shifts = tuple[float, float]


class Metrics(ABC):
    """A grid's geometry. `spacing` is the mean step of its two axes."""

    is_geographic = False
    is_uniform = False
    spacing: tuple[float, float]

    def __init__(self, settings: Settings) -> None:
        self._physics, self._domain, grid = settings.physics, settings.domain, settings.grid
        self._cells = grid.nx, grid.ny
        boundaries = self._domain.x_boundary, self._domain.y_boundary
        self._periodic = [own == Boundary.PERIODIC for own in boundaries]
        self.spacing = self._domain.lx / grid.nx, self._domain.ly / grid.ny

    @abstractmethod
    def axis(self, direction: int, index: np.ndarray, shift: float) -> np.ndarray:
        """The coordinate along x or y."""

    @abstractmethod
    def sizes(self, j: np.ndarray, i: np.ndarray, shifts: Shifts) -> Pair:
        """The lengths of a cell about each point, in metres."""

    def positions(self, j: np.ndarray, i: np.ndarray, shifts: Shifts) -> Pair:
        """Longitude and latitude in degrees, or else x and y in metres."""
        x, y = np.broadcast_arrays(self.axis(0, i, shifts[1]), self.axis(1, j, shifts[0]))
        return x, y

    def angle(self, j: np.ndarray, i: np.ndarray, shifts: Shifts) -> np.ndarray:
        """The angle from east anticlockwise to the direction of u, in radians."""
        return np.zeros(np.broadcast(j, i).shape)

    def coriolis_parameter(self, j: np.ndarray, i: np.ndarray, shifts: Shifts) -> np.ndarray:
        """f, from the latitude or from y."""
        y, physics = self.positions(j, i, shifts)[1], self._physics
        if self.is_geographic:
            return 2 * physics.rotation_rate * np.sin(np.radians(y))
        return physics.f0 + physics.beta * y

    def curvature(self, direction: int, j: np.ndarray, i: np.ndarray, shifts: Shifts) -> np.ndarray:
        """How fast a grid line along x or y bends to the left. Times u or v, it adds to f."""
        return np.zeros(np.broadcast(j, i).shape)


class Plane(Metrics):
    """Equal rectangles."""

    is_uniform = True
    _origin = 0.0, 0.0

    def axis(self, direction: int, index: np.ndarray, shift: float) -> np.ndarray:
        return self._origin[direction] + (index + 0.5 + shift) * self.spacing[direction]

    def sizes(self, j: np.ndarray, i: np.ndarray, shifts: Shifts) -> Pair:
        shape = np.broadcast(j, i).shape
        return np.full(shape, self.spacing[0]), np.full(shape, self.spacing[1])


class Sphere(Plane):
    """Equal steps of longitude and of latitude."""

    is_geographic, is_uniform = True, False

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        domain, (nx, ny) = self._domain, self._cells
        self._origin = domain.west, domain.south
        self.spacing = (domain.east - domain.west) / nx, (domain.north - domain.south) / ny

    def sizes(self, j: np.ndarray, i: np.ndarray, shifts: Shifts) -> Pair:
        degree, (dx, dy) = self._domain.radius * np.pi / 180, super().sizes(j, i, shifts)
        # The halo may reach past a pole. It is land, and only has to stay finite.
        narrowing = np.maximum(np.cos(np.radians(self.axis(1, j, shifts[0]))), 1e-9)
        return degree * dx * narrowing, degree * dy

    def curvature(self, direction: int, j: np.ndarray, i: np.ndarray, shifts: Shifts) -> np.ndarray:
        if direction:  # Meridians are great circles.
            return super().curvature(direction, j, i, shifts)
        return np.tan(np.radians(self.positions(j, i, shifts)[1])) / self._domain.radius


class StretchedPlane(Metrics):
    """Rectangles in columns and rows of any widths, each with its centre in its middle."""

    def __init__(self, settings: Settings, widths: tuple[np.ndarray, ...] | None = None) -> None:
        super().__init__(settings)
        listed = settings.grid.x_widths, settings.grid.y_widths
        self._widths = widths or tuple(
            np.full(cells, step) if own is None else np.array(own)
            for own, cells, step in zip(listed, self._cells, self.spacing, strict=True)
        )

    def axis(self, direction: int, index: np.ndarray, shift: float) -> np.ndarray:
        widths, place = self._widths[direction], index + 0.5 + shift
        faces = np.concatenate([[0.0], np.cumsum(widths)])
        beyond = np.minimum(place, 0) * widths[0] + np.maximum(place - len(widths), 0) * widths[-1]
        return np.interp(place, np.arange(len(faces)), faces) + beyond

    def sizes(self, j: np.ndarray, i: np.ndarray, shifts: Shifts) -> Pair:
        dx, dy = np.broadcast_arrays(self._width(0, i, shifts[1]), self._width(1, j, shifts[0]))
        return dx.copy(), dy.copy()

    def _width(self, direction: int, index: np.ndarray, shift: float) -> np.ndarray:
        first, second = (
            self._widths[direction].take(
                index + int(whole), mode="wrap" if self._periodic[direction] else "clip"
            )
            for whole in (np.floor(shift), np.ceil(shift))
        )
        return (first + second) / 2


class Curvilinear(StretchedPlane):
    """A file's grid. Its axes are the mean distances along its rows and its columns.

    Beyond an edge that is not periodic, every cell is like the one in the file's rim.
    """

    def __init__(self, settings: Settings, grid: CurvilinearGrid) -> None:
        super().__init__(settings, grid.mean_widths)
        self._grid, self.is_geographic = grid.joined(*self._periodic), grid.is_geographic
        self._sizes = cache(self._grid.sizes)

    @cached_property
    def is_uniform(self) -> bool:  # type: ignore[override]
        """Whether all cells are alike, to round-off."""
        return all(np.ptp(size) <= 1e-13 * size.max() for size in self._sizes(0.0, 0.0))

    def sizes(self, j: np.ndarray, i: np.ndarray, shifts: Shifts) -> Pair:
        points, halves = self._points(j, i, shifts)
        dx, dy = self._sizes(*halves)
        return dx[points], dy[points]

    def positions(self, j: np.ndarray, i: np.ndarray, shifts: Shifts) -> Pair:
        points, halves = self._points(j, i, shifts)
        found = self._grid.positions(*halves)[points]
        return found.real, found.imag

    def angle(self, j: np.ndarray, i: np.ndarray, shifts: Shifts) -> np.ndarray:
        points, halves = self._points(j, i, shifts)
        return np.angle(at_points(np.exp(1j * self._grid.angle), *halves)[points])

    def coriolis_parameter(self, j: np.ndarray, i: np.ndarray, shifts: Shifts) -> np.ndarray:
        if self._grid.coriolis_parameter is None:
            return super().coriolis_parameter(j, i, shifts)
        points, halves = self._points(j, i, shifts)
        return at_points(self._grid.coriolis_parameter, *halves)[points]

    def curvature(self, direction: int, j: np.ndarray, i: np.ndarray, shifts: Shifts) -> np.ndarray:
        """−(∂Δx/∂j) / (Δx Δy) along x, and (∂Δy/∂i) / (Δx Δy) along y."""
        if self.is_uniform:
            return super().curvature(direction, j, i, shifts)
        rows, columns = (0.0, 0.5) if direction else (0.5, 0.0)
        before, after = (
            self.sizes(j, i, (shifts[0] + side * rows, shifts[1] + side * columns))[direction]
            for side in (-1, 1)
        )
        widening = after - before if direction else before - after
        return widening / np.multiply(*self.sizes(j, i, shifts))

    def _points(self, j: np.ndarray, i: np.ndarray, shifts: Shifts) -> tuple[Pair, Shifts]:
        """The indices into the file's arrays, and the shifts of 0 or −½ that remain."""
        indices, halves = [], []
        for direction, index, shift in zip((1, 0), (j, i), shifts, strict=True):
            whole, cells = int(np.ceil(shift)), self._cells[direction]
            moved = index + whole
            indices.append(
                1 + (moved % cells if self._periodic[direction] else moved.clip(-1, cells))
            )
            halves.append(shift - whole + 0.0)
        return (indices[0], indices[1]), (halves[0], halves[1])


def metrics_of(settings: Settings) -> Metrics:
    """The geometry of the grid that the settings describe."""
    if (grid := grid_of(settings)) is not None:
        return Curvilinear(settings, grid)
    if settings.grid.is_irregular:
        return StretchedPlane(settings)
    return Sphere(settings) if settings.grid.coordinates == "spherical" else Plane(settings)
