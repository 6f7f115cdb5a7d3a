"""What every substepper shares. The sub-cycle solves

∂η/∂t = −div((H + η) ū) + inflow,     ∂ū/∂t = −g ∇η − f × ū + forcing.
"""

from typing import NamedTuple, Protocol

import numpy as np

from modesplit.grid.exchange import copy_points
from modesplit.grid.geometry import Component
from modesplit.grid.mesh import Halo
from modesplit.kernels import Row, Tile, Tiling, compiled, row, spare, tiled
from modesplit.ocean.continuity import column_flux
from modesplit.ocean.free_surface.averaging import Weights


class Cycle(NamedTuple):
    """The givens of a sub-cycle, and its two sums. Vectors have a row for x and one for y.

    `moving` is 0 in a linear run and otherwise 1. The sums, `mean_flow` and `transport`, take each
    substep's flow and flux with the weights of the average.
    """

    halo: Halo
    columns: tuple[Component, ...]
    inverse_area: np.ndarray
    gravity: float
    moving: float
    has_inflow: int
    start_eta: np.ndarray
    start_flow: np.ndarray
    forcing: np.ndarray
    inflow: np.ndarray
    mean_flow: np.ndarray
    transport: np.ndarray


class Substepper(Protocol):
    """All that it carries from one substep to the next is in `rows`."""

    rows: np.ndarray

    def begin(self, tiling: Tiling, cycle: Cycle, weights: Weights, substep: float) -> Weights:
        """Prepare a sub-cycle. Returns the weights that its substeps need."""

    def take(
        self, tiling: Tiling, cycle: Cycle, weights: Weights, substep: float, counts: range
    ) -> None:
        """Take some of the substeps. The start counts as number 0."""


@compiled
def move_surface(
    tile: Tile,
    cycle: Cycle,
    flow: np.ndarray,
    middle: Row,
    span: float,
    weight: float,
    old: Row,
    new: Row,
) -> None:
    """new = old − span × div((H + middle) flow), and the flux's weighted share of the transport."""
    u, v = cycle.columns
    x_resting, y_resting = row(u.face_area, 0, tile), row(v.face_area, 0, tile)
    x_width, y_width = row(u.width, 0, tile), row(v.width, 0, tile)
    x_flow, y_flow = row(flow, 0, tile), row(flow, 1, tile)
    x_total, y_total = row(cycle.transport, 0, tile), row(cycle.transport, 1, tile)
    inverse_area = row(cycle.inverse_area, 0, tile)
    for i in range(tile.points):
        west = column_flux(u, x_resting, x_width, middle, x_flow, i)
        east = column_flux(u, x_resting, x_width, middle, x_flow, i + u.along)
        south = column_flux(v, y_resting, y_width, middle, y_flow, i)
        north = column_flux(v, y_resting, y_width, middle, y_flow, i + v.along)
        new[i] = old[i] - span * inverse_area[i] * ((east - west) + (north - south))
        x_total[i] += weight * west
        y_total[i] += weight * south
    if cycle.has_inflow:
        inflow = row(cycle.inflow, 0, tile)
        for i in range(tile.points):
            new[i] += span * inflow[i]


@tiled
def _step_back(tile: Tile, cycle: Cycle, substep: float, earlier: np.ndarray) -> None:
    """η one substep before the start, from which the first substep extrapolates its depth."""
    now, middle, stride = row(cycle.start_eta, 0, tile), spare(tile, 0), cycle.columns[1].along
    for i in range(-stride, tile.points + stride):
        middle[i] = cycle.moving * now[i]
    move_surface(tile, cycle, cycle.start_flow, middle, -substep, 0.0, now, row(earlier, 0, tile))


def begin_surface(tiling: Tiling, cycle: Cycle, substep: float, eta: np.ndarray) -> None:
    """Put the start's η in the first of some rows, and the one before it in the last."""
    np.copyto(eta[:-1], cycle.start_eta)
    _step_back(tiling, cycle, substep, eta[-1:])
    copy_points(cycle.halo, eta[-1:], eta[-1:])
