"""The three-dimensional volume fluxes of one state, for diagnostics."""

from typing import NamedTuple

import numpy as np

from modesplit.kernels import Frozen, Tile, make_tiling, packs, row, rows_needed, scratch, tiled
from modesplit.models.ocean.layout import Basin, Level
from modesplit.models.ocean.operators.continuity import (
    FlowRows,
    begin_flow,
    set_level_fluxes,
)
from modesplit.models.ocean.state import OceanState
from modesplit.models.ocean.workspace import Workspace


class Transports(NamedTuple):
    """Volume fluxes through each cell's western, southern and upper face; the last is downward."""

    x: np.ndarray
    y: np.ndarray
    down: np.ndarray


class Flow(NamedTuple):
    """The fluxes, and each cell's net `outflow`."""

    transports: Transports
    outflow: np.ndarray


def whole_flow(work: Workspace, state: OceanState) -> Flow:
    """A state's own fluxes through all faces of the interior."""
    levels, total, around = work.shape.levels, work.zeros(2), work.around
    transports = Transports(work.zeros(levels), work.zeros(levels), work.zeros(levels + 1))
    flow = Flow(transports, work.zeros(len(work.geometry.layers.thickness)))
    work.set_transport(state, total)
    last, stride = work.inside.last + work.geometry.mesh.stride, work.geometry.mesh.stride
    tiling = make_tiling(
        work.inside.first, last, around.lanes, stride, rows_needed(FlowRows), dtype=work.precision
    )
    _set_flow(tiling, work.basin, state.frozen, total, *transports, flow.outflow)
    return flow


@tiled
def _set_flow(
    tile: Tile,
    basin: Frozen[Basin],
    state: Frozen[Level],
    total: np.ndarray,
    x: np.ndarray,
    y: np.ndarray,
    down: np.ndarray,
    outflow: np.ndarray,
) -> None:
    rows = scratch(tile, FlowRows)
    totals, carrier = (row(total, 0, tile), row(total, 1, tile)), rows.carrier
    begin_flow(tile, rows, basin, state, totals, row(basin.flat, 0, tile), behind=0)
    for level in range(len(x)):
        set_level_fluxes(tile, rows, basin, state, level, behind=0)
        for i in packs(0, tile.points):
            row(x, level, tile)[i], row(y, level, tile)[i] = carrier.x[i], carrier.y[i]
            row(down, level + 1, tile)[i] = carrier.down[i]
            row(outflow, level, tile)[i] = carrier.outflow[i]
