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
from modesplit.grid.metrics import Pair, Shifts, metrics_of
from modesplit.parallel import ALONE, HALO, PADDED, Block, Piece, Team
from modesplit.parallel.places import Place, place_of_largest
from modesplit.settings import Boundary, Settings, Staggering
from modesplit.system.aligned_memory import aligned, aligned_zeros, whole_lines

if TYPE_CHECKING:
    from modesplit.grid.exchange import Exchange

FACE_SHIFTS = (0.0, -0.5), (-0.5, 0.0)


def block_of(settings: Settings, team: Team = ALONE) -> Block:
    """A rank's share of the grid."""
    grid, domain = settings.grid, settings.domain
    boundaries = Boundary(domain.y_boundary), Boundary(domain.x_boundary)
    return Block((grid.ny, grid.nx), boundaries, team)


class Mesh:
    """A rectangle of nx × ny cells, whose true sizes `sizes` gives.

    Its axes are in degrees if it is `spherical`, and otherwise in metres along the grid's lines;
    dx and dy are their mean steps. A file's grid is never `spherical`, but it `is_geographic` if
    its `positions` are longitudes and latitudes.

    It covers a block, and `overlap` more cells beyond each of the block's cuts. `corner` is its
    first cell's j and i in the whole grid, and `edges` has the kind of each edge of the domain.
    """

    def __init__(self, settings: Settings, block: Block | None = None, overlap: int = 0) -> None:
        grid, domain = settings.grid, settings.domain
        self.block = block = block or block_of(settings)
        self.team, self.is_split = block.team, block.team.size > 1
        spans = [_span(block, direction, overlap) for direction in range(2)]
        self.corner, (self.ny, self.nx) = [span.start for span in spans], map(len, spans)
        self.metrics = metrics_of(settings)
        self.spherical, self.is_geographic = (
            grid.coordinates == "spherical",
            self.metrics.is_geographic,
        )
        self.dx, self.dy = self.metrics.spacing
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
        self._has_file, self._is_irregular = grid.file is not None, grid.is_irregular

    @property
    def is_doubly_periodic(self) -> bool:
        """Whether every edge of the domain is periodic."""
        return all(boundary is Boundary.PERIODIC for boundary in self.edges.values())

    @cached_property
    def whole_axes(self) -> dict[str, np.ndarray]:
        """The centres and faces of the whole grid."""
        return {
            name: self.metrics.axis("xy".index(name[0]), *self._along(name, whole=True))
            for name in ("x", "y", "x_f", "y_f")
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

    def sizes(self, row_shift: float = 0.0, column_shift: float = 0.0) -> Pair:
        """The lengths in x and y of a cell centred some rows north and columns east of each centre.

        Shifts are multiples of ½: (0, −½) gives the western faces, and (−½, −½) the corners.
        """
        return self.metrics.sizes(*self._points, (row_shift, column_shift))

    def face_sizes(self, direction: int) -> Pair:
        """`sizes` about the western faces for direction 0, and about the southern ones for 1."""
        return self.sizes(*FACE_SHIFTS[direction])

    def coriolis_parameter(self, row_shift: float = 0.0, column_shift: float = 0.0) -> np.ndarray:
        """f, at the points that `sizes` describes."""
        return self.metrics.coriolis_parameter(*self._points, (row_shift, column_shift))

    def curvature(self, direction: int, row_shift: float, column_shift: float) -> np.ndarray:
        """The curvature of the grid lines along x or y. Times u or v, it adds to f."""
        return self.metrics.curvature(direction, *self._points, (row_shift, column_shift))

    def positions(self, horizontal: Sequence[str] = ("y", "x"), whole: bool = False) -> Pair:
        """Longitude and latitude if `is_geographic`, or else the true x and y, as [j, i].

        They are those of the block's centres, faces or corners, or of the whole grid's.
        """
        return self.metrics.positions(*self._across(horizontal, whole))

    def angle(self, horizontal: Sequence[str] = ("y", "x"), whole: bool = False) -> np.ndarray:
        """The angle from east anticlockwise to the direction of u, in radians, as [j, i]."""
        return self.metrics.angle(*self._across(horizontal, whole))

    def distances_to_edges(self) -> dict[str, np.ndarray]:
        """The distance of each of the block's centres from each edge along the grid, as [j, i]."""
        (ny, nx), (j, i, _) = self.block.cells, self._across(("y", "x"), whole=False)
        if not self._is_irregular:
            (dx, dy), j, i = self.metrics.sizes(j, i, (0.0, 0.0)), j + 0.5, i + 0.5
            return {"west": i * dx, "east": (nx - i) * dx, "south": j * dy, "north": (ny - j) * dy}
        rows = self.metrics.sizes(j, np.arange(nx)[None], (0.0, 0.0))[0]
        columns = self.metrics.sizes(np.arange(ny)[:, None], i, (0.0, 0.0))[1]
        west = (rows.cumsum(axis=1) - rows / 2)[:, i[0]]
        south = (columns.cumsum(axis=0) - columns / 2)[j[:, 0]]
        east, north = rows.sum(axis=1)[:, None] - west, columns.sum(axis=0) - south
        return {"west": west, "east": east, "south": south, "north": north}

    @property
    def _points(self) -> Pair:
        j, i = self.indices()
        return j[None], i[None]

    def _along(self, axis: str, whole: bool) -> tuple[np.ndarray, float]:
        indices = np.arange(self.block.length(axis))
        return indices if whole else indices[self.block.held(axis)], -0.5 * axis.endswith("_f")

    def _across(
        self, horizontal: Sequence[str], whole: bool
    ) -> tuple[np.ndarray, np.ndarray, Shifts]:
        (j, row_shift), (i, column_shift) = (self._along(axis, whole) for axis in horizontal)
        return j[:, None], i[None], (row_shift, column_shift)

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
        if self._has_file:
            j, i = (np.array([place.indices[letter]]) for letter in "ji")
            x, y = self.metrics.positions(j, i, self._across(horizontal, whole=True)[2])
            place = place._replace(position={**place.position, "x": x.item(), "y": y.item()})
        return place._replace(spherical=self.is_geographic)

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

    def with_ghosts(self, field: np.ndarray) -> np.ndarray:
        """A [k, j, i] view of the block's own cells, and one ring beyond each open edge."""
        window = []
        for direction, edges in enumerate((("south", "north"), ("west", "east"))):
            held, origin = self.block.held("yx"[direction]), self.corner[direction] - HALO
            lower, upper = (self.edges[edge] is Boundary.OPEN for edge in edges)
            first = held.start - (lower and held.start == 0)
            end = held.stop + (upper and held.stop == self.block.cells[direction])
            window.append(slice(first - origin, end - origin))
        return field.reshape(len(field), -1, self.stride)[:, *window]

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
