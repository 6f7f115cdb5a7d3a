"""The rows of the ocean's state and tendency."""

import numpy as np

from modesplit.grid.geometry import Geometry
from modesplit.kernels import Tiling
from modesplit.stepping.equations import Move, Tendency
from modesplit.stepping.state import Content, State

_SURFACE_ROWS = 4


class OceanState(State):
    """η, the stretch 1 + η/H, the depth-mean flow, the layers' velocity, and the tracers.

    Stretch and depth mean follow linearly from the rest, so a time filter keeps them in step.
    In a linear run the layers do not move, and the stretch only enters as an anomaly.
    """

    def __init__(self, geometry: Geometry, tiling: Tiling, tracers: int, as_content: bool) -> None:
        levels = geometry.layers.count
        values = geometry.mesh.zeros(_SURFACE_ROWS + (2 + tracers) * levels)
        content = Content(_SURFACE_ROWS + 2 * levels, weight_row=1)
        super().__init__(values, tiling, content if as_content else None)
        self.surface, self.mean_flow = values[:2], values[2:_SURFACE_ROWS]
        self.eta, self.stretch = values[:1], values[1:2]
        self.layered, self.all_tracers = values[_SURFACE_ROWS:], values[content.first_row :]
        self.fields = np.split(self.layered, 2 + tracers)
        self.velocity, self.tracers = self.fields[:2], self.fields[2:]
        self.stretch[:] = 1.0


class OceanTendency(Tendency):
    """Rates of velocity and of stretch × tracer, with the depth-integrated terms that they imply.

    `transport` is the volume flux that carried the tracers. `eta` is that of the state where the
    tendency was evaluated, and `split_off` what the free surface's method must remember of it.
    """

    def __init__(self, geometry: Geometry, tracers: int, lasting: bool) -> None:
        stored = 2 + tracers if lasting else 1  # Otherwise each field takes its turn in one array.
        super().__init__(geometry.mesh.zeros(5 + stored * geometry.layers.count))
        self.transport, self.split_off, self.eta, layered = np.split(self.values, [2, 4, 5])
        self.fields = np.split(layered, stored) * ((2 + tracers) // stored)
        self.velocity, self.tracers = self.fields[:2], self.fields[2:]


OceanMove = Move[OceanState, OceanTendency]


def part(pair: np.ndarray, direction: int) -> np.ndarray:
    """The x (0) or y (1) component of a two-dimensional vector field."""
    return pair[direction : direction + 1]
