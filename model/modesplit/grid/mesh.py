"""The horizontal mesh: coordinates, cell sizes, and how a level is laid out in memory.

A level is (ny + 2 HALO) rows of `stride` points, flattened, so a neighbour is at an offset of 1 in
x and of `stride` in y. The faces and the corner that share a cell's index are its lower ones:

    corner ── v ── corner
      │              │
      u    centre    u (index + 1)        On the A grid, u and v sit at the centre.
      │              │
    corner ── v ── corner
    (index) (index)

A periodic edge's halo repeats the far side, and a wall's halo is land. The padding that ends each
row on a cache line is part of the halo: the next row's water flows into it, and must not pile up.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from modesplit.memory import aligned, aligned_zeros, whole_lines
from modesplit.settings import Settings

HALO = 3


class Halo(NamedTuple):
    """The points that repeat others across a periodic edge, and those others."""

    targets: np.ndarray
    sources: np.ndarray


class Mesh:
    """A rectangle of nx × ny cells. On a sphere its axes, dx and dy are in degrees."""

    def __init__(self, settings: Settings) -> None:
        grid, domain = settings.grid, settings.domain
        self.nx, self.ny = grid.nx, grid.ny
        self.spherical, self._radius = grid.coordinates == "spherical", domain.radius
        self._west, self._south = (domain.west, domain.south) if self.spherical else (0.0, 0.0)
        east, north = (domain.east, domain.north) if self.spherical else (domain.lx, domain.ly)
        self.dx, self.dy = (east - self._west) / grid.nx, (north - self._south) / grid.ny
        self.periodic_x = domain.x_boundary == "periodic"
        self.periodic_y = domain.y_boundary == "periodic"
        self.staggered = grid.staggering == "C"
        self.stride = whole_lines(self.nx + 2 * HALO)
        self.size = (self.ny + 2 * HALO) * self.stride
        self.first = HALO * self.stride + HALO
        self.last = self.first + (self.ny - 1) * self.stride + self.nx
        self.offsets = (1, self.stride)
        self._physics = settings.physics

    @cached_property
    def axes(self) -> dict[str, np.ndarray]:
        """Centres and faces. A walled direction has one more face than cells."""
        return {
            "x": self._west + (np.arange(self.nx) + 0.5) * self.dx,
            "y": self._south + (np.arange(self.ny) + 0.5) * self.dy,
            "x_f": self._west + np.arange(self.nx + (not self.periodic_x)) * self.dx,
            "y_f": self._south + np.arange(self.ny + (not self.periodic_y)) * self.dy,
        }

    def sizes(self, row_shift: float = 0.0) -> tuple[np.ndarray, np.ndarray]:
        """The lengths in x and y of a cell centred `row_shift` rows north of each centre."""
        if not self.spherical:
            return np.full((1, self.size), self.dx), np.full((1, self.size), self.dy)
        degree = self._radius * np.pi / 180
        # The halo may reach past a pole. It is land, and only has to stay finite.
        narrowing = np.maximum(np.cos(np.radians(self._y(row_shift))), 1e-9)
        return degree * self.dx * narrowing, np.full((1, self.size), degree * self.dy)

    def coriolis_parameter(self, row_shift: float = 0.0) -> np.ndarray:
        """f, `row_shift` rows north of each centre."""
        if self.spherical:
            return 2 * self._physics.rotation_rate * np.sin(np.radians(self._y(row_shift)))
        return self._physics.f0 + self._physics.beta * self._y(row_shift)

    def curvature(self, row_shift: float) -> np.ndarray:
        """tan(latitude) / radius, which times u adds to f."""
        return np.tan(np.radians(self._y(row_shift))) / self._radius

    def _y(self, row_shift: float) -> np.ndarray:
        rows = np.arange(self.size) // self.stride - HALO
        return self._south + (rows[None] + 0.5 + row_shift) * self.dy

    def describe_place(
        self, dimensions: Sequence[str], index: Iterable[int], vertical: np.ndarray | None = None
    ) -> str:
        """Where a point is, by its coordinates and its indices."""
        axes = {"z": vertical, **self.axes}
        units = {"x": "degrees east", "y": "degrees north"} if self.spherical else {}
        points = list(zip(dimensions, index, strict=True))[::-1]
        positions = (
            f"{a[0]} = {np.asarray(axes[a])[n]:g} {units.get(a[0], 'm')}" for a, n in points
        )
        indices = (f"{letter} = {n}" for letter, (_, n) in zip("ijk", points, strict=False))
        return f"{', '.join(positions)} ({', '.join(indices)})"

    def zeros(self, levels: int = 1) -> np.ndarray:
        """A new field."""
        return aligned_zeros(levels, self.size)

    def interior(self, field: np.ndarray, horizontal: tuple[str, ...] = ("y", "x")) -> np.ndarray:
        """A [k, j, i] view of a field without its halo, on centres or on faces."""
        ny, nx = (len(self.axes[name]) for name in horizontal)
        return field.reshape(len(field), -1, self.stride)[:, HALO : HALO + ny, HALO : HALO + nx]

    def padded(
        self, values: ArrayLike, levels: int = 1, horizontal: tuple[str, ...] = ("y", "x")
    ) -> np.ndarray:
        """A new field that holds the values, with its halo filled."""
        field = self.zeros(levels)
        self.interior(field, horizontal)[...] = values
        return self.wrapped(field)

    def wrapped(self, field: np.ndarray) -> np.ndarray:
        """The same field with its halo filled; for set-up, as it allocates."""
        field[:, self.halo.targets] = field[:, self.halo.sources]
        return field

    @cached_property
    def first_ring(self) -> Halo:
        """The part of the halo that touches the interior, which is all that substeps read."""
        j, i = np.divmod(self.halo.targets, self.stride)
        near = (np.minimum(i, j) >= HALO - 1) & (np.maximum(i - self.nx, j - self.ny) <= HALO)
        return Halo(self.halo.targets[near], self.halo.sources[near])

    @cached_property
    def halo(self) -> Halo:
        """Where the halo's values come from. Any size works, even one cell."""
        j, i = np.divmod(np.arange(self.size), self.stride)
        if self.periodic_x:
            i = (i - HALO) % self.nx + HALO
        if self.periodic_y:
            j = (j - HALO) % self.ny + HALO
        sources = j * self.stride + i
        targets = np.flatnonzero(sources != np.arange(self.size))
        return Halo(targets, sources[targets])


def neighbour(field: np.ndarray, offset: int) -> np.ndarray:
    """The field's value at each point plus an offset; right only inside the outermost halo ring."""
    return np.roll(field, -offset, axis=-1)


def quotient(numerator: ArrayLike, denominator: np.ndarray) -> np.ndarray:
    """A ratio that is zero on land, where the denominator is."""
    wet = denominator != 0
    return np.where(wet, numerator / np.where(wet, denominator, 1.0), 0.0)


def compact(field: np.ndarray) -> np.ndarray:
    """One level of a field whose levels are all alike, which kernels read as every level."""
    return aligned(field[:1] if (field == field[:1]).all() else field)
