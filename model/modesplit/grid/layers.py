"""The layers at rest. In motion each is its resting thickness times the stretch 1 + η/H."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from modesplit.errors import InputError
from modesplit.grid.mesh import Mesh, neighbour
from modesplit.io.s_coordinate import Sigma, s_levels
from modesplit.settings import Grid
from modesplit.system.aligned_memory import aligned


@dataclass(frozen=True)
class Layers:
    """Resting thicknesses, zero on land, of the cells and of their lower faces in x and y.

    `interfaces` are those of the deepest column. `s_centres` are the levels of an s-coordinate,
    whose centres are `raised` above the middles of their cells, as ROMS's are.
    """

    count: int
    interfaces: np.ndarray
    thickness: np.ndarray
    face_thickness: tuple[np.ndarray, ...]
    s_centres: Sigma | None = None
    raised: np.ndarray | None = None

    def every_level(self, field: np.ndarray) -> np.ndarray:
        """A read-only view of a compact field with all its levels."""
        return np.broadcast_to(field, (self.count, field.shape[1]))

    def total(self, field: np.ndarray) -> np.ndarray:
        """The sum of a field over the column."""
        return aligned(self.every_level(field).sum(axis=0, keepdims=True))

    def heights(self) -> np.ndarray:
        """The resting height of each cell's centre."""
        thickness = self.every_level(self.thickness)
        middles = thickness / 2 - np.cumsum(thickness, axis=0)
        return middles if self.raised is None else middles + self.raised

    @cached_property
    def spans(self) -> np.ndarray:
        """The thicknesses of layers whose middles would lie at the centres.

        Kernels find the centres' depths by summing them on their way down a column.
        """
        if self.raised is None:
            return self.thickness
        spans, top = aligned(-2 * self.heights()), np.zeros(self.raised.shape[1])
        for level in range(self.count):
            spans[level] -= 2 * top
            top += spans[level]
        return spans

    def merged(self) -> "Layers":
        """The whole column as one layer, whose faces are as deep as the layers' faces together."""
        faces = tuple(self.total(face) for face in self.face_thickness)
        return Layers(1, self.interfaces[[0, -1]], self.total(self.thickness), faces)


def full_thicknesses(grid: Grid, deepest: float) -> np.ndarray:
    """The layers from the top down, where no bottom cuts them."""
    shares = np.array(grid.thicknesses or grid.stretching ** (np.arange(grid.nz) / grid.nz))
    return np.asarray(shares * (deepest / shares.sum()))


def make_layers(grid: Grid, mesh: Mesh, depth: np.ndarray, deepest: float) -> Layers:
    """Divide the water into layers.

    Parameters
    ----------
    grid : Grid
        The number of layers, their spacing, and the vertical coordinate.
    mesh : Mesh
        The horizontal mesh.
    depth : numpy.ndarray
        The depth of the bottom, as a field with its halo. It is zero on land.
    deepest : float
        The depth that the nominal interfaces reach.

    Returns
    -------
    Layers
        Sigma layers shrink with the depth, and z-star layers end in partial cells.
    """
    full = full_thicknesses(grid, deepest)[:, None]
    interfaces = np.append(0.0, -np.cumsum(full))
    interfaces[-1] = -deepest
    s_centres: Sigma | None = None
    if grid.theta_s is not None:
        shallowest = -mesh.team.largest(np.where(depth > 0, -depth, -deepest))
        levels, s_centres = s_levels(grid, shallowest, True), s_levels(grid, shallowest)
        thickness = mesh.compact(-np.diff(levels.placed_over(depth[0]), axis=0))
        _require_order(grid, levels, s_centres, np.array([shallowest, deepest]))
        interfaces[1:-1] = levels.placed_over(np.array(deepest))[1:-1]
    elif grid.vertical == "sigma" or mesh.team.all(np.isin(depth, (0, deepest)).all()):
        thickness = mesh.compact(mesh.compact(full) * (depth / deepest))
    else:
        fraction = (depth + interfaces[:-1, None]) / full
        thickness = mesh.compact(full * _partial_cells(fraction, grid.minimum_fraction))
    faces = []
    for offset in mesh.offsets:
        before = neighbour(thickness, -offset)
        face = np.minimum(thickness, before)
        if grid.vertical == "sigma":
            face = (thickness + before) / 2 * (face > 0)
        faces.append(mesh.compact(mesh.wrapped(face)))
    layers = Layers(grid.nz, interfaces, thickness, tuple(faces), s_centres)
    if s_centres is None or grid.nz == 1:
        return layers
    return replace(layers, raised=aligned(s_centres.placed_over(depth[0]) - layers.heights()))


def _require_order(grid: Grid, interfaces: Sigma, centres: Sigma, depths: np.ndarray) -> None:
    """Each centre must lie between its interfaces, in the shallowest and the deepest water."""
    faces, own = interfaces.placed_over(depths), centres.placed_over(depths)
    if grid.nz > 1 and not ((faces[:-1] > own) & (own > faces[1:])).all():
        raise InputError(
            f"grid.vstretching: {grid.vstretching} gives levels that cross, with nz = {grid.nz} "
            "and these theta_s and theta_b; add layers, or choose another stretching"
        )


def _partial_cells(fraction: np.ndarray, minimum: float) -> np.ndarray:
    """A cell thinner than the minimum is rounded to it or to nothing, but no column dries."""
    kept = fraction >= minimum / 2
    kept[0] = fraction[0] > 0
    return np.where(fraction > 1 - 1e-9, 1.0, np.maximum(fraction, minimum)) * kept
