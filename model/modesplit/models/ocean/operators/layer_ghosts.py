"""The ghosts of the layered fields that only repeat other points."""

from collections.abc import Iterable

import numpy as np

from modesplit.grid.exchange import copy_points
from modesplit.grid.geometry import Geometry
from modesplit.grid.ghosts import beyond_cells, beyond_velocity
from modesplit.grid.halo import Halo
from modesplit.models.ocean.state import OceanState


class LayerGhosts:
    """A tracer's ghosts repeat the edge's cell, and the outer rings of u and v the first ring.

    The halo between the ranks must have been filled first.
    """

    def __init__(self, geometry: Geometry) -> None:
        self._geometry, self._cells = geometry, beyond_cells(geometry.mesh)
        self._velocities = [self._of_velocity(direction) for direction in range(2)]

    def fill(self, state: OceanState) -> None:
        """Fill all of a state's ghosts that the boundary conditions do not set."""
        for halo, velocity in zip(self._velocities, state.velocity, strict=True):
            copy_points(halo, velocity, velocity)
        self.repeat_cells(state.tracers)

    def repeat_cells(self, fields: Iterable[np.ndarray]) -> None:
        """Give every ghost of some fields the value of the nearest cell."""
        for field in fields:
            copy_points(self._cells, field, field)

    def _of_velocity(self, direction: int) -> Halo:
        targets, sources = beyond_velocity(self._geometry.mesh, direction)
        is_wet = self._geometry.components[direction].volume[0, targets] > 0
        return Halo(targets[is_wet], sources[is_wet])
