"""The horizontal mesh: coordinates, cell sizes, and how a level is laid out in memory.

A level is (ny + 2 HALO) rows of `stride` points, flattened, so a neighbour is at an offset of 1 in
x and of `stride` in y. The faces and the corner that share a cell's index are its lower ones:

    corner ── v ── corner
      │              │
      u    centre    u (index + 1)        On the A grid, u and v sit at the centre.
      │              │
    corner ── v ── corner
    (index) (index)

A periodic edge's halo repeats the far side. A wall's halo is land, as is the padding that ends
each row on a cache line.
"""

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
    """A rectangle of nx × ny cells."""

    def __init__(self, settings: Settings) -> None:
        grid, domain = settings.grid, settings.domain
        self.nx, self.ny = grid.nx, grid.ny
        self.dx, self.dy = domain.lx / grid.nx, domain.ly / grid.ny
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
            "x": (np.arange(self.nx) + 0.5) * self.dx,
            "y": (np.arange(self.ny) + 0.5) * self.dy,
            "x_f": np.arange(self.nx + (not self.periodic_x)) * self.dx,
            "y_f": np.arange(self.ny + (not self.periodic_y)) * self.dy,
        }

    def sizes(self, row_shift: float = 0.0) -> tuple[np.ndarray, np.ndarray]:
        """The lengths in x and y of a cell centred `row_shift` rows north of each centre."""
        return np.full((1, self.size), self.dx), np.full((1, self.size), self.dy)

    def coriolis_parameter(self, row_shift: float = 0.0) -> np.ndarray:
        """f, `row_shift` rows north of each centre."""
        return self._physics.f0 + self._physics.beta * self._y(row_shift)

    def _y(self, row_shift: float) -> np.ndarray:
        rows = np.arange(self.size) // self.stride - HALO
        return (rows[None] + 0.5 + row_shift) * self.dy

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
    def halo(self) -> Halo:
        """Where the halo's values come from. Any size works, even one cell."""
        j, i = np.divmod(np.arange(self.size), self.stride)
        if self.periodic_x:
            i = np.where(i < self.nx + 2 * HALO, (i - HALO) % self.nx + HALO, i)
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
