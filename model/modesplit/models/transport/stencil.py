"""The kernels: a five-point stencil, and the ghost cells that it reads."""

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

    So centred advection is taken at the centre level and the rest is lagged. Where the two levels
    are one, the second term is left out.
    """

    whole: Stencil
    centred: Stencil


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
def set_rate(
    tile: Tile,
    operator: Operator,
    centre: np.ndarray,
    lagged: np.ndarray,
    levels_differ: int,
    rate: np.ndarray,
) -> None:
    """rate = F."""
    _set_rate(tile, operator, centre, lagged, levels_differ, rate)


@tiled
def advance(
    tile: Tile,
    operator: Operator,
    centre: np.ndarray,
    lagged: np.ndarray,
    levels_differ: int,
    rate: np.ndarray,
    start: np.ndarray,
    factor: float,
    result: np.ndarray,
) -> None:
    """rate = F and result = start + factor × F, while the tile is in cache."""
    _set_rate(tile, operator, centre, lagged, levels_differ, rate)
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
def _set_rate(
    tile: Tile,
    operator: Operator,
    centre: np.ndarray,
    lagged: np.ndarray,
    levels_differ: int,
    rate: np.ndarray,
) -> None:
    now, before, change = row(centre, 0, tile), row(lagged, 0, tile), row(rate, 0, tile)
    for i in range(tile.points):
        change[i] = _apply(operator.whole, before, i)
    if levels_differ:
        for i in range(tile.points):
            change[i] += _apply(operator.centred, now, i) - _apply(operator.centred, before, i)


@inlined
def _apply(stencil: Stencil, values: Row, i: int) -> float:
    own, stride = values[i], stencil.stride
    along_x = stencil.west * (values[i - 1] - own) + stencil.east * (values[i + 1] - own)
    southern, northern = values[i - stride] - own, values[i + stride] - own
    return along_x + (stencil.south * southern + stencil.north * northern)
