"""A variable's planes on the model's grid. Only the region under the grid is read."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product

import numpy as np
from scipy import ndimage, sparse

from modesplit.io.data import MisfitError
from modesplit.io.data.axes import FileAxis, is_straight
from modesplit.io.data.source_file import Source
from modesplit.io.data.space.positions import INNER_FACES
from modesplit.io.data.space.weights import GridAxis, Weights, own_indices, weights_along
from modesplit.io.data_cache import kept
from modesplit.io.opening import watch_of
from modesplit.parallel import Block
from modesplit.settings import Boundary, Settings, Staggering
from modesplit.system.source_hash import hash_of_sources

_SLAB_POINTS = 2**21
FACE_AXIS = {"u": "x", "v": "y", "tau_x": "x", "tau_y": "y"}
# MITgcm's western and southern faces.
_LOWER_FACES = re.compile(r"[ij]_g|[xy](p1|g)", re.IGNORECASE)
ROMS_AXES = re.compile(r"(xi_|eta_|x|e)(rho|u|v|psi)")
Channels = Callable[[np.ndarray], Sequence[np.ndarray]]


class Footprint:
    """Where the grid lies in a variable. `dimensions` are the grid's axes that it is brought to.

    This class serves straight and even axes, or takes the file cell by cell if it is `by_index`.
    `turn` is the anticlockwise angle from the grid's axis to a vector's component, at all the
    centres, if there is any.
    """

    turn: np.ndarray | None = None

    def __init__(
        self, source: Source, axes: Mapping[str, np.ndarray], block: Block, by_index: bool = False
    ) -> None:
        self._source, self._boundaries = source, block.boundaries
        self._grid, self._weights = zip(
            *(_fitted(source, role, axes, block, by_index) for role in "yx"), strict=True
        )
        self._cells = tuple(own.cells for own in self._grid)
        self._grid_key = repr(
            [(*own._replace(points=own.points[0]), len(own.points)) for own in self._grid]
        )
        self.dimensions = tuple(own.name for own in self._grid)
        self.shape = tuple(len(own.points) for own in self._grid)
        self.held = tuple(map(block.held, self.dimensions))
        self.is_own = all(own.matrix is None for own in self._weights)
        self.averages = any(own.averages for own in self._weights)
        self.indices = {role: own.indices for role, own in zip("yx", self._weights, strict=True)}
        along = {role: source.axes[role] for role in "yx" if role in source.axes}
        window = {axis.dimension: self.indices[role] for role, axis in along.items()}
        self.is_straight = all(is_straight(axis, window) for axis in along.values())

    def describe(self) -> str:
        """How the values come to the grid."""
        rows, columns = map(len, self.indices.values())
        whole = (self._source.axes[role].size if role in self._source.axes else 1 for role in "xy")
        method = "cell means" if self.averages else "linear"
        return (
            f"interpolated ({method}) to {self._cells[1]} x {self._cells[0]} cells, "
            f"reading {columns} x {rows} of its {' x '.join(map(str, whole))} points"
        )

    def own_values(
        self, records: np.ndarray, levels: np.ndarray, whole: bool = False
    ) -> np.ndarray:
        """The block's part of a variable on the grid's own points. An absent last face is 0."""
        held = (slice(None),) * 2 if whole else self.held
        y, x = (own.indices[part] for own, part in zip(self._weights, held, strict=True))
        sizes = (len(range(size)[part]) for size, part in zip(self.shape, held, strict=True))
        found = self._source.read({"time": records, "z": levels, "y": y, "x": x})
        return np.pad(found, [(0, 0), (0, 0), (0, next(sizes) - len(y)), (0, next(sizes) - len(x))])

    def means(self, record: int, level: int, channels: Channels) -> np.ndarray:
        """Some functions of one plane's values, each interpolated, as [channel, y, x]."""
        across = []
        rows, columns = (
            sparse.eye_array(size, len(own.indices), format="csr")
            if own.matrix is None
            else own.matrix
            for size, own in zip(self.shape, self._weights, strict=True)
        )
        for values in self._slabs(record, level):
            across.append(np.stack([(columns @ each.T).T for each in channels(values)]))
        return np.stack([rows @ each for each in np.concatenate(across, axis=1)])

    def _slabs(self, record: int, level: int) -> Iterator[np.ndarray]:
        """The part of one plane that is needed, some rows at a time."""
        y, x = self.indices.values()
        plane = {"time": np.array([record]), "z": np.array([level]), "x": x}
        for slab in np.array_split(y, min(len(y), math.ceil(len(y) * len(x) / _SLAB_POINTS))):
            yield self._source.read({**plane, "y": slab})[0, 0]

    def keeping(self, task: object, planes: int, work: Callable[[], np.ndarray]) -> np.ndarray:
        """The result of some work on so many planes, which other members need not repeat."""
        grid = self._grid_key
        name = repr((hash_of_sources(), self._source.recipe, self._source.field, grid, task))
        name += repr(self._source.file.settings.data)
        points = max(math.prod(map(len, self.indices.values())), math.prod(self.shape))
        return kept(watch_of(self._source.file.dataset), name.encode(), work, 8 * planes * points)

    def filled(
        self, records: np.ndarray, levels: np.ndarray, leave_empty: bool = False
    ) -> np.ndarray:
        """The block's part of some planes, as [time, z, y, x].

        Missing values take no part. Where all are missing, the level's nearest value is taken.
        A level with none takes the level above, or is NaN with `leave_empty`.
        """

        def channels(values: np.ndarray) -> list[np.ndarray]:
            missing = self._source.is_missing(values)
            return [np.where(missing, 0.0, values), ~missing]

        def work() -> np.ndarray:
            result = np.empty((len(records), len(levels), *self.shape))
            for (n, record), (k, level) in product(enumerate(records), enumerate(levels)):
                total, share = self.means(record, level, channels)
                if share.any():
                    result[n, k] = _nearest(total, share, self._boundaries)
                else:
                    result[n, k] = np.nan if leave_empty or k == 0 else result[n, k - 1]
            empty = np.isnan(result[..., 0, 0])
            if (empty.all(axis=1) if leave_empty else empty).any():
                raise MisfitError("has only missing values in the region of the grid")
            return result

        task = records.tolist(), levels.tolist(), leave_empty
        rows, columns = self.held
        return self.keeping(task, len(records) * len(levels), work)[..., rows, columns].copy()


def _fitted(
    source: Source, role: str, axes: Mapping[str, np.ndarray], block: Block, by_index: bool
) -> tuple[GridAxis, Weights]:
    """A vector stays on centres or faces that are the grid's, and else goes to its own points."""
    settings, axis, faces = source.file.settings, source.axes.get(role), f"{role}_f"
    may_be_on_faces = FACE_AXIS.get(source.field) == role and faces in axes
    if axis is not None and by_index:
        axis = axis._replace(positions=None)
    if axis is not None and ROMS_AXES.fullmatch(axis.dimension):
        on_faces = bool(INNER_FACES.fullmatch(axis.dimension))
        if may_be_on_faces or not on_faces:
            grid = _grid_axis(settings, faces if on_faces else role, axes, block)
            if (indices := _inside_the_rim(axis, grid)) is not None:
                return grid, Weights(indices)
    if axis is not None and _is_whole_plane(axis, len(axes[role])):
        axis = axis._replace(positions=None)
    if axis is None or axis.positions is None or axis.size == 1:
        by_name = axis and may_be_on_faces and _LOWER_FACES.fullmatch(axis.dimension)
        name = faces if by_name or (axis and axis.dimension == faces) else role
        if name == faces and not may_be_on_faces:
            raise MisfitError(f"lies on {faces}; expected {role}")
        choices = [name]
    elif may_be_on_faces:
        choices = [role, faces] if settings.grid.staggering == Staggering.A else [faces, role]
    else:
        choices = [role]
    grids = [_grid_axis(settings, name, axes, block) for name in choices]
    for grid in grids:
        if (indices := own_indices(axis, grid)) is not None:
            return grid, Weights(indices)
    return grids[0], weights_along(axis, grids[0])


def _inside_the_rim(axis: FileAxis, grid: GridAxis) -> np.ndarray | None:
    """ROMS and CROCO keep one more cell beyond each edge, so their first face is the edge's."""
    if axis.size != grid.cells + 2 - grid.on_faces:
        return None
    indices = np.arange(len(grid.points)) + (not grid.on_faces)
    if axis.positions is None:
        return indices
    positions = axis.positions[indices]
    if axis.any_origin:
        positions = positions - positions[0] + grid.points[0]
    inner = own_indices(axis._replace(size=len(indices), positions=positions), grid)
    return None if inner is None else indices[inner]


def _is_whole_plane(axis: FileAxis, cells: int) -> bool:
    """A model's own plane with as many cells as the grid is taken cell by cell."""
    own_cells = axis.size + bool(INNER_FACES.fullmatch(axis.dimension))
    rises = axis.positions is not None and axis.positions[-1] >= axis.positions[0]
    return axis.any_origin and own_cells == cells and bool(rises)


def _grid_axis(
    settings: Settings, name: str, axes: Mapping[str, np.ndarray], block: Block
) -> GridAxis:
    domain, role, spherical = settings.domain, name[0], settings.grid.coordinates == "spherical"
    if spherical:
        extent = domain.east - domain.west if role == "x" else domain.north - domain.south
    else:
        extent = domain.lx if role == "x" else domain.ly
    cells = len(axes[role])
    boundary = block.boundaries["yx".index(role)]
    return GridAxis(name, axes[name], cells, extent / cells, boundary, spherical)


def _nearest(total: np.ndarray, share: np.ndarray, boundaries: Sequence[Boundary]) -> np.ndarray:
    """The means, and for a cell without any the nearest, which may lie across a periodic edge."""
    if share.all():
        return np.asarray(total / share)
    margins = [
        size // 2 if boundary is Boundary.PERIODIC else 0
        for size, boundary in zip(share.shape, boundaries, strict=True)
    ]
    empty = np.pad(share == 0, [(margin, margin) for margin in margins], "wrap")
    found = ndimage.distance_transform_edt(empty, return_distances=False, return_indices=True)
    inner = [
        slice(margin, margin + size) for margin, size in zip(margins, share.shape, strict=True)
    ]
    place = [(found[axis][*inner] - margins[axis]) % share.shape[axis] for axis in (0, 1)]
    return np.asarray(total[*place] / share[*place])


def at_heights(nodes: np.ndarray, values: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """[k, j, i] values at falling `nodes`, taken linearly to other heights in each column.

    Beyond the first and the last, those hold.
    """
    nodes = np.broadcast_to(nodes, values.shape)
    result = np.broadcast_to(values[0], (len(heights), *values.shape[1:])).copy()
    for level in range(1, len(values)):
        gap = np.maximum(nodes[level - 1] - nodes[level], np.finfo(np.float32).tiny)
        share = np.clip((nodes[level - 1] - heights) / gap, 0, 1)
        result += share * (values[level] - values[level - 1])
    return result
