"""The kernels of transport: a five-point stencil, and the ghost cells that it reads.

Along x, and likewise along y, centred advection with diffusion is

    ∂u[i]/∂t = −v (u[i+1] − u[i−1]) / 2Δx + D (u[i+1] − 2u[i] + u[i−1]) / Δx²
             = west × (u[i−1] − u[i]) + east × (u[i+1] − u[i]),

with west = D/Δx² + v/2Δx and east = D/Δx² − v/2Δx. Upwind advection adds |v|Δx/2 to D.
"""

from typing import NamedTuple

import numpy as np

from modesplit.grid.mesh import Mesh
from modesplit.kernels import Row, Tile, compiled, inlined, make_tiling, row, row_at, tiled
from modesplit.models.transport.directions import Direction
from modesplit.settings import Boundary

_ONCE = make_tiling(0, 1)


class Stencil(NamedTuple):
    """A rate of change: Σ weight × (neighbour − cell)."""

    west: float
    east: float
    south: float
    north: float
    stride: int


class Operator(NamedTuple):
    """F = whole(lagged) + centred(centre − lagged).

    Centred advection is thus taken at the centre time level, and the dissipative terms at the
    lagged one. If the stepper uses one level for both, the second term is left out.
    """

    whole: Stencil
    centred: Stencil


class TimeLevels(NamedTuple):
    """The tracer at the centre and the lagged time level. `differ` is 0 if they are the same."""

    centre: np.ndarray
    lagged: np.ndarray
    differ: int


def time_levels(centre: np.ndarray, lagged: np.ndarray) -> TimeLevels:
    """Pair two time levels for the kernels."""
    return TimeLevels(centre, lagged, differ=int(centre is not lagged))


class Ghosts(NamedTuple):
    """Each point outside the interior is factor × the value at its source + offset."""

    targets: np.ndarray
    sources: np.ndarray
    factors: np.ndarray
    offsets: np.ndarray


def make_ghosts(mesh: Mesh, directions: tuple[Direction, Direction]) -> Ghosts:
    """The ring of ghost cells. All points beyond it are held at zero."""
    points = mesh.own_points()
    sources = np.full(mesh.size, mesh.first)
    factors, offsets = np.zeros((2, mesh.size))
    for direction, lines, step in zip(directions, (points.T, points), mesh.offsets, strict=True):
        for side, edge, far, outward in (
            (direction.lower, lines[0], lines[-1], -step),
            (direction.upper, lines[-1], lines[0], step),
        ):
            ghosts = edge + outward
            sources[ghosts] = far if direction.boundary is Boundary.PERIODIC else edge
            factors[ghosts], offsets[ghosts] = side.reflection, side.offset
    outside = np.ones(mesh.size, bool)
    outside[points] = False
    return Ghosts(np.flatnonzero(outside), sources[outside], factors[outside], offsets[outside])


def fill_ghosts(mesh: Mesh, ghosts: Ghosts, field: np.ndarray) -> None:
    """Apply the boundary conditions. Along a cut, the next rank's cells take their place."""
    _fill_ghosts(_ONCE, ghosts, field)
    if mesh.is_split:
        mesh.exchange(field)


@tiled
def _fill_ghosts(_tile: Tile, ghosts: Ghosts, field: np.ndarray) -> None:
    targets, sources, factors, offsets = ghosts
    values = row_at(field, 0, 0)
    for point in range(len(targets)):
        values[targets[point]] = factors[point] * values[sources[point]] + offsets[point]


@tiled
def set_rate(tile: Tile, operator: Operator, levels: TimeLevels, rate: np.ndarray) -> None:
    """rate = F, the tendency that the operator gives."""
    _set_rate(tile, operator, levels, rate)


@tiled
def advance(
    tile: Tile,
    operator: Operator,
    levels: TimeLevels,
    rate: np.ndarray,
    start: np.ndarray,
    factor: float,
    result: np.ndarray,
) -> None:
    """rate = F and result = start + factor × F, while the tile is in cache."""
    _set_rate(tile, operator, levels, rate)
    old, change, new = row(start, 0, tile), row(rate, 0, tile), row(result, 0, tile)
    for i in range(tile.points):
        new[i] = old[i] + factor * change[i]


@tiled
def add_scaled(tile: Tile, factor: float, field: np.ndarray, result: np.ndarray) -> None:
    """result += factor × field."""
    values, total = row(field, 0, tile), row(result, 0, tile)
    for i in range(tile.points):
        total[i] += factor * values[i]


@tiled
def add_stencil(
    tile: Tile, stencil: Stencil, factor: float, field: np.ndarray, result: np.ndarray
) -> None:
    """result += factor × stencil(field)."""
    values, total = row(field, 0, tile), row(result, 0, tile)
    for i in range(tile.points):
        total[i] += factor * _apply(stencil, values, i)


@compiled
def _set_rate(tile: Tile, operator: Operator, levels: TimeLevels, rate: np.ndarray) -> None:
    now, before = row(levels.centre, 0, tile), row(levels.lagged, 0, tile)
    change = row(rate, 0, tile)
    for i in range(tile.points):
        change[i] = _apply(operator.whole, before, i)
    if levels.differ:
        for i in range(tile.points):
            change[i] += _apply(operator.centred, now, i) - _apply(operator.centred, before, i)


@inlined
def _apply(stencil: Stencil, values: Row, i: int) -> float:
    """Σ weight × (neighbour − cell), over the four neighbours."""
    own, stride = values[i], stencil.stride
    along_x = stencil.west * (values[i - 1] - own) + stencil.east * (values[i + 1] - own)
    southern, northern = values[i - stride] - own, values[i + stride] - own
    return along_x + (stencil.south * southern + stencil.north * northern)
