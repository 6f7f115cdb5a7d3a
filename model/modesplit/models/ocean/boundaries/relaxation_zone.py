"""A band along the open edges, in which the shear and the tracers are drawn to the outside's."""

from collections.abc import Mapping

import numpy as np

from modesplit.grid.mesh import neighbour, quotient
from modesplit.models.ocean.boundaries.edge_points import EdgePoints
from modesplit.models.ocean.boundaries.outside import Outside
from modesplit.models.ocean.boundaries.zone_layout import lay_out_zone
from modesplit.models.ocean.layout import FIRST_TRACER
from modesplit.models.ocean.physics.restoring import Restoring
from modesplit.models.ocean.state import OceanState
from modesplit.models.ocean.workspace import Workspace
from modesplit.system.aligned_memory import aligned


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
        rate, self._points, self._sources = lay_out_zone(work.settings, geometry)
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
            # A velocity point only has a target if both of its cells are in the zone.
            behind = neighbour(rate, -shift)
            own = (rate + behind) / 2 * (np.minimum(rate, behind) > 0) * (volumes[index] > 0)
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
