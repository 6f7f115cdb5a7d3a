"""The rows of the ocean's state and tendency."""

from typing import NamedTuple

import numpy as np

from modesplit.grid.mesh import Mesh
from modesplit.kernels import Tiling, freeze
from modesplit.models.ocean.layout import FIRST_TRACER, Level, Rates
from modesplit.schemes.equations import Move, Tendency
from modesplit.stepping.state import Content, State
from modesplit.system.aligned_memory import aligned_zeros

# The rows that count what the forcing supplies per unit area. The tracers' follow in their order.
# STIRRING is the most energy that all of it could release; unlike the others it never cancels.
VOLUME, WORK, STIRRING, FIRST_CONTENT = range(4)


class Shape(NamedTuple):
    """What decides the number of rows."""

    mesh: Mesh
    levels: int
    tracers: int
    forced: bool
    precision: str
    hydrostatic: bool
    implicit_advection: bool = False

    def split(self, surface_rows: list[int], fields: int) -> tuple[np.ndarray, list[np.ndarray]]:
        """A new array, and its parts: groups of single rows, the supplies, and the layered rest."""
        sizes = [*surface_rows, (FIRST_CONTENT + self.tracers) * self.forced]
        values = aligned_zeros(sum(sizes) + fields * self.levels, self.mesh.size, self.precision)
        return values, np.split(values, np.cumsum(sizes))


class OceanState(State):
    """η, the stretch 1 + η/H, the depth-mean flow, the layers' velocity, and the tracers.

    Stretch and depth mean follow linearly from the rest, so a time filter keeps them in step.
    In a linear run the layers do not move, and the stretch only enters as an anomaly. `supplied`
    is stepped and filtered like the fields, so that budgets close under any scheme.
    """

    def __init__(self, shape: Shape, tiling: Tiling, as_content: bool) -> None:
        values, parts = shape.split([2, 2], 2 + shape.tracers)
        content = Content(len(values) - shape.tracers * shape.levels, weight_row=1)
        super().__init__(values, tiling, content if as_content else None)
        self.surface, self.mean_flow, self.supplied, self.layered = parts
        self.eta, self.stretch = values[:1], values[1:2]
        self.fields = np.split(self.layered, 2 + shape.tracers)
        self.velocity, self.tracers = self.fields[:FIRST_TRACER], self.fields[FIRST_TRACER:]
        self.stretch[:] = 1.0
        stack = self.layered.reshape(-1, shape.levels, shape.mesh.size)
        self.frozen = freeze(Level(self.eta, self.stretch, self.mean_flow, stack))


class OceanTendency(Tendency):
    """Rates of velocity and of stretch × tracer, with the column terms that go with them.

    `transport` is the volume flux that carried the tracers. `eta` and `bottom_speed` are those of
    the state where the tendency was evaluated, and `split_off` is what the free surface's method
    must remember of it. The layers' rates are only stored if the tendency is lasting. In a
    non-hydrostatic run, that of ∂w/∂z comes last. So does the flux of implicit vertical advection.
    """

    def __init__(self, shape: Shape, lasting: bool) -> None:
        fields = (2 + shape.tracers + (not shape.hydrostatic) + shape.implicit_advection) * lasting
        values, parts = shape.split([2, 2, 1, 2], fields)
        super().__init__(values)
        self.transport, self.split_off, self.eta, self.bottom_speed, self.supplying, layered = parts
        stack = layered.reshape(fields, shape.levels, shape.mesh.size)
        self.frozen = freeze(Rates(self.transport, self.split_off, self.eta, stack))


OceanMove = Move[OceanState, OceanTendency]


def part(rows: np.ndarray, index: int) -> np.ndarray:
    """One row as a field of its own, such as the x (0) or y (1) component of a vector."""
    return rows[index : index + 1]
