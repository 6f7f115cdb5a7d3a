"""The fractional step (Chorin 1968). From the flow v* that the other terms predict:

∇²p = ∇·v*,     v⁺ = v* − ∇p,

where p is the non-hydrostatic pressure times the span. The new w follows from the new u and v.
"""

from typing import NamedTuple

import numpy as np

from modesplit.grid.operators import gradient_at_point
from modesplit.kernels import Frozen, Row, Tile, packs, row, scratch, thaw, tiled
from modesplit.models.ocean.layout import Basin, Level
from modesplit.models.ocean.nonhydrostatic.vertical_momentum import VerticalMomentum
from modesplit.models.ocean.nonhydrostatic.vertical_velocity import set_horizontal_outflow
from modesplit.models.ocean.operators.updates import average_column
from modesplit.models.ocean.physics.explicit_term import ExplicitTerm
from modesplit.models.ocean.solvers.poisson import pressure_solver
from modesplit.models.ocean.state import OceanState
from modesplit.models.ocean.workspace import Workspace


class _Rows(NamedTuple):
    outflow: Row


class Projection:
    """Removes the divergence of a state's predicted u and v and the predicted w of `vertical`."""

    def __init__(self, work: Workspace, terms: list[ExplicitTerm]) -> None:
        self._work, self.vertical = work, VerticalMomentum(work, terms)
        self._solve = pressure_solver(work.settings.free_surface, work.geometry, work.inside.lanes)
        self._pressure = work.geometry.mesh.zeros(work.shape.levels)
        self._tiling = work.sweep(1)

    def project(self, state: OceanState, depth_mean: np.ndarray) -> None:
        """Correct the state's u and v, and set their depth mean."""
        work, pressure = self._work, self._pressure
        for velocity in state.velocity:
            work.fill_halo(velocity)
        _set_divergence(work.inside, work.basin, state.frozen, self.vertical.stretching, pressure)
        self._solve(pressure)
        work.fill_halo(pressure)
        _subtract_gradient(self._tiling, work.basin, pressure, state.frozen, depth_mean)


@tiled
def _set_divergence(
    tile: Tile,
    basin: Frozen[Basin],
    state: Frozen[Level],
    stretching: np.ndarray,
    divergence: np.ndarray,
) -> None:
    """∇·v* = (δx(u × face area) + δy(v × face area)) / volume + ∂w*/∂z."""
    outflow = scratch(tile, _Rows).outflow
    for level in range(len(divergence)):
        set_horizontal_outflow(tile, basin, state, level, outflow)
        inverse = row(basin.tracer_cells.inverse_thickness, level, tile)
        vertical, total = row(stretching, level, tile), row(divergence, level, tile)
        for i in packs(0, tile.points):
            total[i] = outflow[i] * inverse[i] + vertical[i]


@tiled
def _subtract_gradient(
    tile: Tile,
    basin: Frozen[Basin],
    pressure: np.ndarray,
    state: Frozen[Level],
    depth_mean: np.ndarray,
) -> None:
    """u⁺ = u* − δx p / Δx, and likewise for v. Then take their depth means."""
    for direction in range(2):
        component, velocity = thaw(basin.components[direction]), state.fields[direction]
        for level in range(len(pressure)):
            lower, upper = row(component.lower, level, tile), row(component.upper, level, tile)
            values, centres = row(velocity, level, tile), row(pressure, level, tile)
            for i in packs(0, tile.points):
                values[i] -= gradient_at_point(lower, upper, centres, i, component)
        average_column(tile, basin, direction, velocity, row(depth_mean, direction, tile))
