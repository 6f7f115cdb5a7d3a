"""The fixed coefficients through which one statement of the physics serves both staggerings.

`operators` draws the staggered indexing, and explains the offsets that each `Component` holds.
"""

from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from modesplit.grid.layers import Layers
from modesplit.grid.mesh import FACE_SHIFTS, Mesh, neighbour, quotient
from modesplit.grid.open_edges import OpenEdge, open_edges_of
from modesplit.parallel.places import Place
from modesplit.settings import Staggering
from modesplit.system.aligned_memory import aligned

_VELOCITY_AXES = {
    Staggering.A: {"u": ("y", "x"), "v": ("y", "x")},
    Staggering.C: {"u": ("y", "x_f"), "v": ("y_f", "x")},
}
# How land acts on lateral mixing. Each is the factor on the conductance of a face beside land.
_NO_FLUX = 0.0  # Nothing crosses the face, as for tracers and under free slip.
_ZERO_A_CELL_AWAY = 1.0  # The field is zero at the next point, like the C grid's normal velocity.
_ZERO_ON_THE_FACE = 2.0  # The field is zero half a cell away, as under no slip.


class Component(NamedTuple):
    """One direction's faces and velocity points. Arrays are zero on land.

    A point's `volume` is the mean of its faces' volumes, and its gradient is their volume-weighted
    mean, `lower` × δ[0] + `upper` × δ[to_face]. The gradient is then the adjoint of the divergence,
    which conserves energy, and beside an A-grid wall it extrapolates linearly. `width` is a face's
    horizontal length, and `rotation` is ±f / 4V at the points where u and v meet.
    """

    along: int
    to_face: int
    shift: int
    side: int
    face_area: np.ndarray
    volume: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    width: np.ndarray
    rotation: np.ndarray


class Cells(NamedTuple):
    """The control volumes of a tracer or of a velocity component.

    `opening_x` and `opening_y` are their lower faces' area over the distance across them.
    `inverse_gap` is 1 over the distance to the next wet centre below.
    """

    shift: int
    stride: int
    thickness: np.ndarray
    inverse_thickness: np.ndarray
    inverse_gap: np.ndarray
    inverse_area: np.ndarray
    opening_x: np.ndarray
    opening_y: np.ndarray


class Geometry:
    """The mesh and the layers, and the coefficients that follow from them."""

    def __init__(self, mesh: Mesh, layers: Layers, no_slip: bool) -> None:
        self.mesh, self.layers = mesh, layers
        self._along_walls = _ZERO_ON_THE_FACE if no_slip else _NO_FLUX
        self.depth = layers.total(layers.thickness)
        self.inverse_depth = quotient(1.0, self.depth)
        self.area = np.multiply(*mesh.sizes())
        interfaces = layers.interfaces
        vertical = {"z": (interfaces[:-1] + interfaces[1:]) / 2, "z_f": interfaces}
        if layers.raised is not None and layers.s_centres is not None:
            vertical["z"] = np.ravel(layers.s_centres.placed_over(-interfaces[-1:]))
        self.axes = {**vertical, **mesh.whole_axes}
        self.deepest = mesh.team.largest(self.depth)

    @cached_property
    def open_edges(self) -> tuple[OpenEdge, ...]:
        """Every open edge of the domain, with those of its wet points that this rank holds."""
        return open_edges_of(self.mesh, self.depth)

    @cached_property
    def components(self) -> tuple[Component, ...]:
        """u and v in the layers."""
        return _components(self.mesh, self.layers)

    @cached_property
    def column_components(self) -> tuple[Component, ...]:
        """The depth means of u and v."""
        return _components(self.mesh, self.layers.merged())

    @cached_property
    def tracer_cells(self) -> Cells:
        """The control volumes of the tracers. What crosses an open edge is not their concern."""
        cells = _cells(self.mesh, self.layers.thickness)
        openings = cells.opening_x, cells.opening_y
        for edge in self.open_edges:
            openings[edge.direction][:, edge.faces] = 0.0
            self.mesh.wrapped(openings[edge.direction])
        return cells

    @cached_property
    def velocity_cells(self) -> tuple[Cells, ...]:
        """The control volumes of u and v."""
        mesh, cells = self.mesh, []
        towards_walls = _ZERO_A_CELL_AWAY if mesh.staggering is Staggering.C else _ZERO_ON_THE_FACE
        walls = towards_walls, self._along_walls
        for direction, component in enumerate(self.components):
            if mesh.staggering is Staggering.C:
                thickness, centre = self.layers.face_thickness[direction], FACE_SHIFTS[direction]
            else:
                thickness, centre = self.layers.thickness * (component.volume > 0), (0.0, 0.0)
            own_walls = walls[direction], walls[1 - direction]
            cells.append(_cells(mesh, thickness, component.shift, centre, own_walls))
        return tuple(cells)

    @cached_property
    def interface_cells(self) -> Cells:
        """The control volumes of w, about each cell's upper face. The lid's is never used."""
        thickness, wall = self.layers.thickness, self._along_walls
        above = np.concatenate([thickness[:1], thickness[:-1]])
        return _cells(self.mesh, (above + thickness) / 2 * (thickness > 0), walls=(wall, wall))

    @property
    def box_cells(self) -> Cells:
        """The tracers' control volumes if the nominal levels were full everywhere."""
        if self.is_box:
            return self.tracer_cells
        full = self.mesh.zeros() - np.diff(self.layers.interfaces)[:, None]
        return _cells(self.mesh, full)

    def horizontal_dimensions(self, name: str) -> tuple[str, str]:
        """The axes on which a variable sits."""
        return _VELOCITY_AXES[self.mesh.staggering].get(name, ("y", "x"))

    def volume_of(self, name: str) -> np.ndarray:
        """The resting volume that each of a variable's points stands for."""
        if name in ("u", "v"):
            return self._velocity_volumes["uv".index(name)]
        return self.area * (self.depth if name == "eta" else self.layers.thickness)

    @cached_property
    def _velocity_volumes(self) -> list[np.ndarray]:
        """Only half of the control volume on an open edge's face lies inside."""
        volumes = [component.volume for component in self.components]
        for edge in self.open_edges if self.mesh.staggering is Staggering.C else ():
            volumes[edge.direction] = halved = aligned(volumes[edge.direction].copy())
            halved[:, edge.faces] /= 2
        return volumes

    def own_points(self, name: str, field: np.ndarray) -> np.ndarray:
        """A [k, j, i] view of a variable's field, or of its coefficients, without the halo."""
        levels = field if name == "eta" else self.layers.every_level(field)
        return self.mesh.interior(levels, self.horizontal_dimensions(name))

    def place_of_largest(self, name: str, values: np.ndarray) -> Place:
        """Where some values on a variable's own points are largest, or are first true."""
        mesh, horizontal, depths = self.mesh, self.horizontal_dimensions(name), None
        if self.is_uneven:
            depths = mesh.interior(self._at_points(name, self.depth), horizontal)[0]
        if name == "eta":
            return mesh.place_of_largest(name, values[0], horizontal, depths=depths)
        return mesh.place_of_largest(name, values, horizontal, self.resting_heights(name), depths)

    def resting_heights(self, name: str) -> np.ndarray:
        """The heights of a layered variable's points, as an array that broadcasts to [k, j, i]."""
        if not self.is_uneven:
            return self.axes["z"][:, None, None]
        return self.own_points(name, self._at_points(name, self.layers.heights()))

    def _at_points(self, name: str, of_cells: np.ndarray) -> np.ndarray:
        if name not in ("u", "v"):
            return of_cells
        return (of_cells + neighbour(of_cells, -self.components["uv".index(name)].shift)) / 2

    @cached_property
    def is_uneven(self) -> bool:
        """Whether the water is shallower anywhere than the nominal levels."""
        depth = self.mesh.interior(self.depth)
        level = np.allclose(depth[depth > 0], -self.layers.interfaces[-1], rtol=1e-12, atol=0)
        return not self.mesh.team.all(level)

    @cached_property
    def is_box(self) -> bool:
        """Whether the basin is a rectangle of equal cells, with no land and full levels."""
        has_land = self.mesh.team.any((self.mesh.interior(self.depth) == 0).any())
        return self.mesh.metrics.is_uniform and not (has_land or self.is_uneven)

    @cached_property
    def curvatures(self) -> dict[int, tuple[np.ndarray, np.ndarray]]:
        """Like the components' `rotation`, with the grid lines' curvature in place of f.

        The keys are the directions along which the lines bend: only x on a sphere.
        """
        mesh, found = self.mesh, {}
        for direction in range(2):
            bend = _coriolis_coefficient(mesh, partial(mesh.curvature, direction), *self.components)
            if mesh.team.any(bend.any()):
                found[direction] = bend, mesh.compact(-bend)
        return found


def _components(mesh: Mesh, layers: Layers) -> tuple[Component, ...]:
    u, v = (_without_rotation(mesh, layers, direction) for direction in range(2))
    rotation = _coriolis_coefficient(mesh, mesh.coriolis_parameter, u, v)
    return u._replace(rotation=rotation), v._replace(rotation=mesh.compact(-rotation))


def _without_rotation(mesh: Mesh, layers: Layers, direction: int) -> Component:
    along, across = mesh.offsets[direction], mesh.offsets[1 - direction]
    to_face, side = {Staggering.C: (0, across), Staggering.A: (along, 0)}[mesh.staggering]
    sizes = mesh.face_sizes(direction)
    face_area = layers.face_thickness[direction] * sizes[1 - direction]
    volume = face_area * sizes[direction]
    volume = (volume + neighbour(volume, to_face)) / 2
    if mesh.staggering is Staggering.C:
        lower, upper = quotient(face_area, volume), np.zeros_like(volume)
    else:
        lower = quotient(face_area, 2 * volume)
        upper = quotient(neighbour(face_area, along), 2 * volume)
    width = sizes[1 - direction] * (face_area[:1] > 0)
    arrays = [
        mesh.compact(mesh.wrapped(array)) for array in (face_area, volume, lower, upper, width)
    ]
    face_area, volume, lower, upper, width = arrays
    shift = along - to_face
    return Component(
        along, to_face, shift, side, face_area, volume, lower, upper, width, mesh.zeros()
    )


def _coriolis_coefficient(
    mesh: Mesh, rate: Callable[[float, float], np.ndarray], u: Component, v: Component
) -> np.ndarray:
    """f / 4V where u and v meet. Sharing one V between them lets the Coriolis force do no work.

    On the A grid, V is the larger of the two volumes. The flow along a wall then keeps its full
    force; giving the flow towards it the full force too would make closed basins unstable.
    """
    if mesh.staggering is Staggering.C:
        around = [u.volume, neighbour(u.volume, -mesh.stride), v.volume, neighbour(v.volume, -1)]
        volume = quotient(sum(around), np.sum(np.array(np.broadcast_arrays(*around)) > 0, axis=0))
        shift = -0.5  # They meet at the corners, half a cell south and west of the centres.
    else:
        volume, shift = np.maximum(u.volume, v.volume), 0.0
    return mesh.compact(mesh.wrapped(quotient(rate(shift, shift), 4 * volume)))


def _cells(
    mesh: Mesh,
    thickness: np.ndarray,
    shift: int = 0,
    centre: tuple[float, float] = (0.0, 0.0),
    walls: tuple[float, float] = (_NO_FLUX, _NO_FLUX),
) -> Cells:
    """Control volumes that are centred some rows north and columns east of the cells' centres.

    `walls` says how land acts on mixing in x and in y.
    """
    dx, dy = mesh.sizes(*centre)
    western_dx, western_dy = mesh.sizes(centre[0], centre[1] - 0.5)
    lower_dx, lower_dy = mesh.sizes(centre[0] - 0.5, centre[1])
    openings = []
    for offset, wall, aspect in zip(
        mesh.offsets, walls, (western_dy / western_dx, lower_dx / lower_dy), strict=True
    ):
        before = neighbour(thickness, -offset)
        shared = np.minimum(before, thickness)
        openings.append(
            mesh.wrapped(aspect * np.where(shared > 0, shared, wall * (before + thickness)))
        )
    below = np.concatenate([thickness[1:], thickness[-1:]])
    gap = (thickness + below) / 2 * (below > 0)
    arrays = thickness, quotient(1.0, thickness), quotient(1.0, gap), 1 / (dx * dy), *openings
    return Cells(shift, mesh.stride, *(mesh.compact(array) for array in arrays))
