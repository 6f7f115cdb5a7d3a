"""The horizontal mesh: coordinates, cell sizes, and how a level is laid out in memory.

A level is (ny + 2 HALO) rows of `stride` points, flattened, so a neighbour is at an offset of 1 in
x and of `stride` in y. `operators` draws which faces and which corner share a cell's index.

A periodic edge's halo repeats the far side, and a wall's halo is land. The halo beyond an open
edge is water, which `open_edges` describes. Under MPI a mesh is one
rank's block, and the halo along a cut repeats another rank's cells. The padding that ends each row
on a cache line is part of the halo: the next row's water flows into it, and must not pile up.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from modesplit.grid.halo import Halo
from modesplit.parallel import ALONE, HALO, PADDED, Block, Piece, Team
from modesplit.parallel.places import Place, place_of_largest
from modesplit.settings import Boundary, Settings, Staggering
from modesplit.system.aligned_memory import aligned, aligned_zeros, whole_lines

if TYPE_CHECKING:
    from modesplit.grid.exchange import Exchange


def block_of(settings: Settings, team: Team = ALONE) -> Block:
    """A rank's share of the grid."""
    grid, domain = settings.grid, settings.domain
    boundaries = Boundary(domain.y_boundary), Boundary(domain.x_boundary)
    return Block((grid.ny, grid.nx), boundaries, team)


class Mesh:
    """A rectangle of nx × ny cells. On a sphere its axes, dx and dy are in degrees.

    It covers a block, and `overlap` more cells beyond each of the block's cuts. `corner` is its
    first cell's j and i in the whole grid, and `edges` has the kind of each edge of the domain.
    """

    def __init__(self, settings: Settings, block: Block | None = None, overlap: int = 0) -> None:
        grid, domain = settings.grid, settings.domain
        self.block = block = block or block_of(settings)
        self.team, self.is_split = block.team, block.team.size > 1
        spans = [_span(block, direction, overlap) for direction in range(2)]
        self.corner, (self.ny, self.nx) = [span.start for span in spans], map(len, spans)
        self.spherical, self._radius = grid.coordinates == "spherical", domain.radius
        self._west, self._south = (domain.west, domain.south) if self.spherical else (0.0, 0.0)
        east, north = (domain.east, domain.north) if self.spherical else (domain.lx, domain.ly)
        self.dx, self.dy = (east - self._west) / grid.nx, (north - self._south) / grid.ny
        self.boundary_y, self.boundary_x = y, x = block.boundaries
        self.edges = {"west": x, "east": x, "south": y, "north": y}
        self.edges |= dict.fromkeys(domain.open_edges, Boundary.OPEN)
        self.is_open = bool(domain.open_edges)
        # Along a periodic direction that is not cut, the halo repeats the mesh's own cells.
        self.wraps_y, self.wraps_x = (
            boundary is Boundary.PERIODIC and ranks == 1
            for boundary, ranks in zip(block.boundaries, block.ranks, strict=True)
        )
        self.staggering = Staggering(grid.staggering)
        self.stride = whole_lines(self.nx + 2 * HALO)
        self.size = (self.ny + 2 * HALO) * self.stride
        self.first = HALO * self.stride + HALO
        self.last = self.first + (self.ny - 1) * self.stride + self.nx
        self.offsets = (1, self.stride)
        self._physics = settings.physics

    @property
    def is_doubly_periodic(self) -> bool:
        """Whether every edge of the domain is periodic."""
        return all(boundary is Boundary.PERIODIC for boundary in self.edges.values())

    @cached_property
    def whole_axes(self) -> dict[str, np.ndarray]:
        """The centres and faces of the whole grid."""
        length = self.block.length
        return {
            "x": self._west + (np.arange(length("x")) + 0.5) * self.dx,
            "y": self._south + (np.arange(length("y")) + 0.5) * self.dy,
            "x_f": self._west + np.arange(length("x_f")) * self.dx,
            "y_f": self._south + np.arange(length("y_f")) * self.dy,
        }

    @cached_property
    def axes(self) -> dict[str, np.ndarray]:
        """The block's part of them."""
        return {name: axis[self.block.held(name)] for name, axis in self.whole_axes.items()}

    def indices(self) -> list[np.ndarray]:
        """Each point's j and i in the whole grid, wrapped around where that is periodic."""
        block, own = self.block, np.divmod(np.arange(self.size), self.stride)
        whole = [index + first - HALO for index, first in zip(own, self.corner, strict=True)]
        return [
            index % cells if boundary is Boundary.PERIODIC else index
            for index, cells, boundary in zip(whole, block.cells, block.boundaries, strict=True)
        ]

    def point_at(self, j: np.ndarray, i: np.ndarray) -> np.ndarray:
        """The point that has some indices in the whole grid."""
        return (j - self.corner[0] + HALO) * self.stride + (i - self.corner[1] + HALO)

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
        return self._south + (self.indices()[0][None] + 0.5 + row_shift) * self.dy

    def place_of_largest(
        self,
        name: str,
        values: np.ndarray,
        horizontal: Sequence[str] = ("y", "x"),
        heights: np.ndarray | None = None,
        depths: np.ndarray | None = None,
    ) -> Place:
        """Where the ranks' values, on their own points, are largest. Levels need `heights`."""
        axes = {} if heights is None else {"z": np.arange(len(values))}
        axes |= {axis: self.whole_axes[axis] for axis in horizontal}
        place = place_of_largest(name, values, axes, self.block, heights, depths)
        return place._replace(spherical=self.spherical)

    def zeros(self, levels: int = 1) -> np.ndarray:
        """A new field."""
        return aligned_zeros(levels, self.size)

    def interior(self, field: np.ndarray, horizontal: tuple[str, ...] = ("y", "x")) -> np.ndarray:
        """A [k, j, i] view of a field without its halo, on centres or on faces."""
        rows, columns = (
            slice(held.start - first + HALO, held.stop - first + HALO)
            for held, first in zip(map(self.block.held, horizontal), self.corner, strict=True)
        )
        return field.reshape(len(field), -1, self.stride)[:, rows, columns]

    def own_points(self) -> np.ndarray:
        """The index of each cell in a level, as [j, i]."""
        return self.interior(np.arange(self.size)[None])[0]

    def with_ring(self, field: np.ndarray) -> np.ndarray:
        """A [k, j, i] view of a field with one ring of its halo."""
        return self.with_halo(field).values[:, HALO - 1 : 1 - HALO, HALO - 1 : 1 - HALO]

    def with_halo(self, field: np.ndarray) -> Piece:
        """A view of a field with its halo, but without the padding."""
        rows = field.reshape(*field.shape[:-1], -1, self.stride)
        return Piece(rows[..., : self.nx + 2 * HALO], PADDED)

    def padded(
        self, values: ArrayLike, levels: int = 1, horizontal: tuple[str, ...] = ("y", "x")
    ) -> np.ndarray:
        """A new field that holds the values, with its halo filled."""
        field = self.zeros(levels)
        self.interior(field, horizontal)[...] = values
        return self.wrapped(self.extended(field, horizontal))

    def extended(self, field: np.ndarray, horizontal: tuple[str, ...] = ("y", "x")) -> np.ndarray:
        """The same field, with the values on each open edge repeated in the halo beyond it."""
        rows = self.with_halo(field).values
        for direction, axis in enumerate(horizontal if self.is_open else ()):
            lower, upper = (("south", "north"), ("west", "east"))[direction]
            lines = np.moveaxis(rows, direction - 2, 0)
            if self.reaches_open(lower):
                lines[:HALO] = lines[HALO]
            if self.reaches_open(upper):
                last = self.block.length(axis) - 1 - self.corner[direction] + HALO
                lines[last + 1 :] = lines[last]
        return field

    def reaches_open(self, edge: str) -> bool:
        """Whether an edge of the domain is open, and this mesh has cells on it."""
        direction = int(edge in ("west", "east"))
        first, cells = self.corner[direction], self.block.cells[direction]
        end = first + (self.ny, self.nx)[direction]
        reaches = first == 0 if edge in ("west", "south") else end == cells
        return reaches and self.edges[edge] is Boundary.OPEN

    def wrapped(self, field: np.ndarray) -> np.ndarray:
        """The same field with its halo filled; for set-up, as it allocates."""
        if self.is_split:
            self.exchange(field)
        else:
            field[:, self.halo.targets] = field[:, self.halo.sources]
        return field

    def compact(self, field: np.ndarray) -> np.ndarray:
        """One level of a field whose levels are all alike, which kernels read as every level."""
        return aligned(field[:1] if self.team.all((field == field[:1]).all()) else field)

    @cached_property
    def exchange(self) -> "Exchange":
        """Fills all of a field that is not the block's own, inside a step."""
        from modesplit.grid.exchange import Exchange  # It loads Numba.

        return Exchange(self.block, self.indices(), self.point_at)

    @cached_property
    def halo(self) -> Halo:
        """The halo along periodic directions that are not cut. Any size works, even one cell."""
        j, i = np.divmod(np.arange(self.size), self.stride)
        if self.wraps_x:
            i = (i - HALO) % self.nx + HALO
        if self.wraps_y:
            j = (j - HALO) % self.ny + HALO
        sources = j * self.stride + i
        targets = np.flatnonzero(sources != np.arange(self.size))
        return Halo(targets, sources[targets])


def _span(block: Block, direction: int, overlap: int) -> range:
    held, overlap = block.held("yx"[direction]), overlap * (block.ranks[direction] > 1)
    first, last = held.start - overlap, held.stop + overlap
    if block.boundaries[direction] is Boundary.PERIODIC:
        return range(first, last)
    return range(max(first, 0), min(last, block.cells[direction]))


def neighbour(field: np.ndarray, offset: int) -> np.ndarray:
    """The field's value at each point plus an offset; right only inside the outermost halo ring."""
    return np.roll(field, -offset, axis=-1)


def quotient(numerator: ArrayLike, denominator: np.ndarray) -> np.ndarray:
    """A ratio that is zero on land, where the denominator is."""
    wet = denominator != 0
    return np.where(wet, numerator / np.where(wet, denominator, 1.0), 0.0)
