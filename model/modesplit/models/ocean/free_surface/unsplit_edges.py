"""The flow through the open edges under a free surface that is not sub-cycled."""

import numpy as np

from modesplit.grid.geometry import Component
from modesplit.grid.operators import coriolis_at_point, gradient_at_point
from modesplit.kernels import Frozen, Tile, make_tiling, row_at, thaw, tiled
from modesplit.models.ocean.boundaries.edge_flow import EdgeTable, edge_rates, inner_columns
from modesplit.models.ocean.boundaries.surface import OpenSurface
from modesplit.models.ocean.state import OceanMove
from modesplit.models.ocean.workspace import Workspace

_ONCE = make_tiling(0, 1)


class UnsplitEdges:
    """Steps `edge_rates` across a whole move."""

    def __init__(self, work: Workspace, edges: OpenSurface) -> None:
        self._work, self._edges, self._midway = work, edges, work.zeros(2)
        self.columns = inner_columns(work.geometry.mesh, work.basin.columns)

    def begin(self, move: OceanMove, predicted: np.ndarray) -> None:
        """Read the outside, and find the flow in the middle of the move for the Coriolis force."""
        table, start, midway = self._edges.table, move.start.mean_flow, self._midway
        self._edges.read_outside(move.start.time, move.span)
        np.add(start, predicted, out=midway)
        midway /= 2
        midway[table.direction, table.point] = start[table.direction, table.point]
        self._work.fill_halo(midway)

    def step(self, move: OceanMove, share: float, eta: np.ndarray, flow: np.ndarray) -> None:
        """Complete a `flow` that lacks only the edges' part.

        The conditions hold at some `share` of the move's span, when the surface is `eta`.
        """
        self._work.fill_halo(eta)
        fields = eta, move.start.mean_flow, self._midway, flow
        _step(
            _ONCE,
            self._edges.table,
            self.columns,
            self._work.basin.gravity,
            float(move.span),
            float(share),
            *fields,
        )


@tiled
def _step(
    _tile: Tile,
    edges: Frozen[EdgeTable],
    columns: tuple[Frozen[Component], ...],
    gravity: float,
    span: float,
    share: float,
    eta: np.ndarray,
    start: np.ndarray,
    midway: np.ndarray,
    flow: np.ndarray,
) -> None:
    for n in range(len(edges.cell)):
        direction, sign, cell, point = (
            edges.direction[n],
            edges.sign[n],
            edges.cell[n],
            edges.point[n],
        )
        inner, outer = start[direction, cell], start[direction, point]
        column, slope = thaw(columns[direction]), 0.0
        if edges.on_faces:
            crossing = row_at(midway, 1 - direction, 0)
            volume = row_at(columns[1 - direction].volume, 0, 0)
            force = coriolis_at_point(
                row_at(column.rotation, 0, 0), volume, crossing, point, column
            )
        else:
            lower, upper = row_at(column.lower, 0, 0), row_at(column.upper, 0, 0)
            slope = -gravity * gradient_at_point(lower, upper, row_at(eta, 0, 0), cell, column)
            force = (flow[direction, cell] - inner) / span - slope
        reach = share * span
        added, rate = edge_rates(
            edges,
            n,
            reach,
            reach,
            eta[0, cell],
            sign * inner,
            sign * outer,
            sign * force,
            sign * slope,
        )
        flow[direction, cell] += span * sign * added
        flow[direction, point] = outer + span * sign * rate
