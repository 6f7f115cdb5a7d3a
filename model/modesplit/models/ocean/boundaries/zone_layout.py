"""Where the relaxation zone lies, and how fast it acts."""

import numpy as np

from modesplit.errors import InputError
from modesplit.grid.geometry import Geometry
from modesplit.settings import Settings

# Unless its width is given, the zone is so many cells wide, but at most this share of the domain.
_CELLS, _SHARE = 10, 1 / 4


def lay_out_zone(
    settings: Settings, geometry: Geometry
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rate, the zone's points, and the place of each one's edge among all the ranks' points.

    As in a sponge, the rate falls from the edge to zero as the square of the distance.
    """
    boundaries, mesh = settings.boundaries, geometry.mesh
    own, (j, i) = mesh.own_points(), mesh.interior(np.array(mesh.indices()))
    places = [(edge.name, place) for edge in geometry.open_edges for place in edge.positions]
    everyones = [each for part in mesh.team.everyone(places) for each in part]
    numbers = {place: number for number, place in enumerate(everyones)}
    nearness, sources = np.zeros(own.shape), np.zeros(own.shape, int)
    for edge in geometry.open_edges:
        distance, default = _distance_from(geometry, edge.direction, edge.sign)
        count = mesh.block.cells[edge.direction]
        source = np.array([numbers.get((edge.name, place), -1) for place in range(count)])
        source = source[(j, i)[edge.direction]]
        near = (1 - distance / (boundaries.relaxation_width or default))[j, i] * (source >= 0)
        sources = np.where(near > nearness, source, sources)
        nearness = np.maximum(near, nearness)
    if boundaries.relaxation_width and not mesh.team.any(nearness.any()):
        raise InputError(
            "boundaries.relaxation_width: the zone holds no cell; widen it past half a cell"
        )
    rate = mesh.padded(nearness**2 / boundaries.relaxation_time)
    return rate, own[nearness > 0], sources[nearness > 0]


def _distance_from(geometry: Geometry, direction: int, sign: int) -> tuple[np.ndarray, np.ndarray]:
    """How far each cell of the whole grid is from an edge, and the zone's default width there."""
    mesh, axis = geometry.mesh, 1 - direction
    sizes = np.zeros(mesh.block.cells)
    j, i = mesh.interior(np.array(mesh.indices()))
    sizes[j, i] = mesh.interior(mesh.sizes()[direction])[0]
    sizes = np.flip(mesh.team.sum(sizes), axis) if sign > 0 else mesh.team.sum(sizes)
    far_faces = np.cumsum(sizes, axis)
    cells = min(_CELLS, max(int(_SHARE * sizes.shape[axis]), 1))
    distance = far_faces - sizes / 2
    return np.flip(distance, axis) if sign > 0 else distance, far_faces.take([cells - 1], axis)
