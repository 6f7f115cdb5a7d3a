"""A band along the open edges, in which the shear and the tracers are drawn to the outside's."""

from collections.abc import Mapping

import numpy as np

from modesplit.errors import InputError
from modesplit.grid.geometry import Geometry
from modesplit.grid.mesh import neighbour, quotient
from modesplit.models.ocean.boundaries.edge_points import EdgePoints
from modesplit.models.ocean.boundaries.outside import Outside
from modesplit.models.ocean.layout import FIRST_TRACER
from modesplit.models.ocean.physics.restoring import Restoring
from modesplit.models.ocean.state import OceanState
from modesplit.models.ocean.workspace import Workspace
from modesplit.system.aligned_memory import aligned

# Unless its width is given, the zone is so many cells wide, but at most this share of the domain.
_CELLS, _SHARE = 10, 1 / 4


class RelaxationZone:
    """The `terms` that the forcing applies to each layered field, whose targets it keeps current.

    The outside is only known on the edge. So a cell's target is its own start, plus the outside's
    departure from the start at the nearest point of the edge. A resting sea then stays at rest
    where the layers slope. The targets of u and v have the flow's own depth mean, which leaves the
    tide to the surface's condition.
    """

    def __init__(self, work: Workspace, outside: Outside, start: Mapping[str, np.ndarray]) -> None:
        self._outside, self._geometry = outside, work.geometry
        geometry, names, mesh = work.geometry, list(start)[1:], work.geometry.mesh
        rate, self._points, self._sources = _zone(work)
        edge, every_level = EdgePoints(geometry, geometry.open_edges), geometry.layers.every_level
        volumes = [every_level(geometry.volume_of(name)) for name in names]
        self._on_edge = np.array([edge.take(name, start[name]) for name in names])
        self._is_wet = self._in_zone(np.array(list(map(edge.take, names, volumes)))) > 0
        self._start = np.array([start[name][:, self._points] for name in names], float)
        self._volumes = [volume[:, self._points] for volume in volumes[:FIRST_TRACER]]
        self._shear = [work.zeros(work.shape.levels) for _ in range(FIRST_TRACER)]
        self._targets = [work.zeros(work.shape.levels) for _ in names]
        self.terms: dict[str, Restoring] = {}
        for index, (name, target) in enumerate(zip(names, self._targets, strict=True)):
            shift = geometry.components[index].shift if index < FIRST_TRACER else 0
            # A velocity point has the lesser rate of its two cells, so that it has a target too.
            own = np.minimum(rate, neighbour(rate, -shift)) * (volumes[index] > 0)
            self.terms[name] = Restoring(work.shape.levels, mesh.compact(aligned(own)), target)
        self._time: float | None = None
        self.aim_tracers(0.0)

    def aim_tracers(self, time: float) -> None:
        """Follow the outside. No target leaves the range between the start and the outside."""
        if time == self._time or (self._time is not None and self._outside.layers_are_steady):
            return
        self._time, beyond = time, self._outside.layers(time)
        change, beyond = self._in_zone(np.array([beyond - self._on_edge, beyond]))
        for index, start in enumerate(self._start):
            wanted = start + change[index] * self._is_wet[index]
            if index < FIRST_TRACER:
                volume = self._volumes[index]
                # Python's sum adds the levels in their order, however many points a rank has.
                mean = quotient(sum(volume * wanted), sum(volume, np.zeros(volume.shape[1])))
                self._shear[index][:, self._points] = wanted - mean
            else:
                bounds = np.minimum(start, beyond[index]), np.maximum(start, beyond[index])
                self._targets[index][:, self._points] = np.clip(wanted, *bounds)

    def aim_flow(self, time: float, lagged: OceanState) -> None:
        """Set the targets of a move whose damping is taken from the `lagged` state."""
        self.aim_tracers(time)
        for shear, mean, target in zip(self._shear, lagged.mean_flow, self._targets, strict=False):
            np.add(shear, mean, out=target)

    def _in_zone(self, on_edge: np.ndarray) -> np.ndarray:
        """Each zone point's value on its edge, which may be another rank's."""
        whole = np.concatenate(self._geometry.mesh.team.everyone(on_edge), axis=-1)
        return np.asarray(whole[..., self._sources])


def _zone(work: Workspace) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rate, the zone's points, and the place of each one's edge among all the ranks' points.

    As in a sponge, the rate falls from the edge to zero as the square of the distance.
    """
    geometry, boundaries, mesh = work.geometry, work.settings.boundaries, work.geometry.mesh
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
