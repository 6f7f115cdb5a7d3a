"""The horizontal turns of a forward scheme, which are taken before the sweep that needs them."""

from typing import Literal, NamedTuple

import numpy as np

from modesplit.grid.face_stencils import X, Y
from modesplit.grid.forward_advection import ForwardScheme, move_along
from modesplit.grid.mesh import neighbour
from modesplit.kernels import Frozen, Temporary, Tile, freeze, row, rows_needed, scratch, tiled
from modesplit.models.ocean.layout import FIRST_TRACER, Basin, Level, Stage
from modesplit.models.ocean.operators.continuity import FlowRows, begin_flow, set_level_fluxes
from modesplit.models.ocean.state import OceanMove
from modesplit.models.ocean.workspace import Workspace
from modesplit.settings.composition import turns_before_sweep


class _Rows(NamedTuple):
    flow: FlowRows
    flux: Temporary


class SplitAdvection:
    """Keeps the horizontal and the vertical one of `schemes` up to date with the move."""

    def __init__(self, work: Workspace, field: Literal["tracer", "momentum"]) -> None:
        self._work, self._of_velocity, basin = work, field == "momentum", work.basin
        self._cells = (
            basin.velocity_cells if self._of_velocity else [basin.tracer_cells] * work.shape.tracers
        )
        advection = work.settings.advection
        self._turns = turns_before_sweep(work.settings.time, advection, field)
        count, levels = len(self._cells), work.shape.levels
        moved = (work.stack(count * (turn < self._turns), levels) for turn in (X, Y))
        arrays = work.stack(count, 1), *moved
        self.schemes = [
            ForwardScheme(int(name == "superbee"), *arrays) for name in advection.schemes_of(field)
        ]
        self._horizontal, self._tiling = freeze(self.schemes[0]), work.sweep(rows_needed(_Rows))
        self._transport = work.zeros(2 * self._of_velocity)

    def prepare(self, move: OceanMove, stage: Frozen[Stage]) -> None:
        """Take the turns from the move's start, in the flow that the sweep will use."""
        work, stretch = self._work, move.start.stretch
        for cells, plane in zip(self._cells, self._horizontal.span_per_area, strict=True):
            own = (stretch + neighbour(stretch, -cells.shift)) / 2
            plane[:] = move.span * cells.inverse_area / np.where(own > 0, own, 1)
        if not self._turns:
            return
        flow, transport, first = stage.carrying, move.tendency.transport, FIRST_TRACER
        if self._of_velocity:
            flow, transport, first = stage.start, self._transport, 0
            work.set_transport(move.start, transport)
        arguments = self._tiling, work.basin, self._horizontal, stage.start, flow, transport, first
        _take_turn(*arguments, X)
        work.fill_halo(self._horizontal.after_x.reshape(-1, work.geometry.mesh.size))
        if work.ghosts:
            work.ghosts.repeat_cells(self._horizontal.after_x)
        if self._turns > 1:
            _take_turn(*arguments, Y)


@tiled
def _take_turn(
    tile: Tile,
    basin: Frozen[Basin],
    scheme: Frozen[ForwardScheme],
    start: Frozen[Level],
    flow: Frozen[Level],
    transport: np.ndarray,
    first: int,
    direction: int,
) -> None:
    """Move the start's fields in one direction, from the field numbered `first` on."""
    rows, of_velocity = scratch(tile, _Rows), first < FIRST_TRACER
    behind = basin.components[Y].shift if of_velocity else 0
    totals = row(transport, X, tile), row(transport, Y, tile)
    begin_flow(tile, rows.flow, basin, flow, totals, row(basin.flat, 0, tile), behind)
    volumes = rows.flow.carrier.x if direction == X else rows.flow.carrier.y
    for level in range(start.fields.shape[1]):
        set_level_fluxes(tile, rows.flow, basin, flow, level, behind)
        for index in range(len(scheme.after_x)):
            cells = basin.velocity_cells[index] if of_velocity else basin.tracer_cells
            field = start.fields[first + index]
            move_along(tile, scheme, cells, field, index, level, direction, volumes, rows.flux)
