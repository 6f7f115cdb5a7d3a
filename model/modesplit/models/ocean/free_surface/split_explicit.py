"""The split-explicit free surface (Shchepetkin and McWilliams 2005).

η and the depth-mean flow take short substeps while the forcing by the layers is held fixed. A
weighted average of the substeps gives the new level. `sub_cycle` has the equations, and
`couplings` says where in a step the sub-cycle runs and what it spans.
"""

from functools import lru_cache, partial

import numpy as np

from modesplit.grid.operators import coriolis_at_point
from modesplit.kernels import Frozen, Tile, freeze, packs, row, thaw, tiled
from modesplit.models.ocean.boundaries.edge_flow import edge_table, inner_columns
from modesplit.models.ocean.boundaries.surface import OpenSurface
from modesplit.models.ocean.dynamics.forces import set_slope_force
from modesplit.models.ocean.free_surface.averaging import weights_for
from modesplit.models.ocean.free_surface.sub_cycle import (
    Cycle,
    Givens,
    new_averages,
    new_givens,
)
from modesplit.models.ocean.free_surface.substeppers import SUBSTEPPERS
from modesplit.models.ocean.free_surface.surface_waves import SurfaceWaves
from modesplit.models.ocean.free_surface.wavefront import make_front, take_substeps
from modesplit.models.ocean.free_surface.wide_halo import WideHalo
from modesplit.models.ocean.layout import Basin, Stage
from modesplit.models.ocean.state import OceanState
from modesplit.models.ocean.workspace import Workspace
from modesplit.schemes.counted_work import count_work
from modesplit.stepping.clock import count_steps
from modesplit.system.aligned_memory import aligned_zeros


class SplitExplicit:
    """Sub-cycles η and the depth-mean flow across a span.

    `givens` holds the start, the slow forcing and the inflow of the next run. A coupling fills
    them with `prepare`, and may change any of them before it calls `run`.

    When ranks share the grid, the sub-cycle runs on copies of the planes with a wider halo.
    """

    def __init__(self, work: Workspace, waves: SurfaceWaves, edges: OpenSurface | None) -> None:
        self._work, basin, settings = work, work.basin, work.settings.free_surface
        self._wide = wide = WideHalo(work) if work.geometry.mesh.is_split else None
        mesh, inverse_area = (wide or work.geometry).mesh, basin.tracer_cells.inverse_area
        zeros = partial(aligned_zeros, points=mesh.size, dtype=work.precision)
        substepper = SUBSTEPPERS[settings.substepper].build(settings, zeros)
        givens, self._averages = new_givens(work.zeros), new_averages(work.zeros)
        self.givens, self._levels = freeze(givens), substepper.levels
        self._edges, columns = edges, wide.columns if wide else basin.columns
        if edges and not wide:
            table = edges.table
        else:
            depth = work.geometry.depth
            if wide:
                wide.spread(depth, depth := mesh.zeros())
            table = freeze(edge_table(work.settings, mesh, depth, columns))
        cycle = Cycle(
            nx=mesh.nx,
            ny=mesh.ny,
            stride=mesh.stride,
            wraps_x=int(mesh.wraps_x),
            wraps_y=int(mesh.wraps_y),
            columns=inner_columns(mesh, columns),
            inverse_area=wide.widened(inverse_area) if wide else inverse_area,
            gravity=basin.gravity,
            has_inflow=int(work.shape.forced),
            givens=new_givens(zeros) if wide else givens,
            averages=new_averages(zeros) if wide else self._averages,
            flux=zeros(2),
            edges=table,
            rows_south=int(mesh.reaches_open("south")),
            rows_north=int(mesh.reaches_open("north")),
            slow_forcing=np.zeros(len(table.cell)),
        )
        self._cycle, self._front = freeze(cycle), make_front(cycle, work.inside.lanes)

        @lru_cache(maxsize=16)
        def plan(span: float, dt: float) -> tuple[np.ndarray, float, float]:
            count = count_steps(span, dt / waves.substeps(dt))
            weights, length = weights_for(settings, count), span / count
            return substepper.weigh(weights), length, (len(weights.state) - 1) * length

        self._plan = plan

    def prepare(self, stage: Frozen[Stage], predicted: np.ndarray) -> None:
        """Take a move's start and inflow, and find its slow forcing from the `predicted` ū."""
        work = self._work
        _set_givens(work.around, work.basin, stage, predicted, work.inflow, self.givens)

    def start_from(self, level: OceanState) -> None:
        """Let the next run start from another level than the move's start."""
        np.copyto(self.givens.eta, level.eta)
        np.copyto(self.givens.flow, level.mean_flow)

    def run(self, time: float, span: float, dt: float) -> tuple[np.ndarray, np.ndarray]:
        """The mean flow after a span that begins at `time`, and the mean volume flux across it.

        The substeps are as long as those of a whole step dt. The next run overwrites both results,
        and their halos are not filled.
        """
        wide, cycle = self._wide, self._cycle
        cycle.averages.together.fill(0.0)
        weights, length, duration = self._plan(span, dt)
        arguments, count = (self._front, cycle, self._levels, weights, length), weights.shape[1]
        count_work("substep", count)
        if wide:
            wide.spread(self.givens.together, cycle.givens.together)
        on_edges = cycle.edges.direction, cycle.edges.cell
        if self._edges:
            self._edges.read_outside(time, duration)
            if wide:
                wide.spread(self._edges.table.incoming, cycle.edges.incoming)
            cycle.slow_forcing[:] = cycle.givens.forcing[on_edges]
        if wide is None:
            take_substeps(*arguments, 0, count)
            if self._edges:
                cycle.givens.forcing[on_edges] = cycle.slow_forcing
        else:
            for first in range(0, count, wide.stages):
                if first:
                    wide.mesh.exchange(self._levels.together)
                take_substeps(*arguments, first, min(first + wide.stages, count))
            wide.trim(cycle.averages.together, self._averages.together)
        return self._averages.flow, self._averages.transport


@tiled
def _set_givens(
    tile: Tile,
    basin: Frozen[Basin],
    stage: Frozen[Stage],
    predicted: np.ndarray,
    inflow: np.ndarray,
    givens: Frozen[Givens],
) -> None:
    """Copy the start, and find the forcing by the layers.

        forcing = (predicted ū − ū at the start) / span − Σ weight × (−g ∇η − f k × ū)

    The sum runs over the stepper's tendencies. It takes out the terms that the sub-cycle computes
    itself, which each tendency remembers in its `split_off`.
    """
    start, centre, rates, weights = stage.start, stage.centre, stage.rates, stage.weights
    span, terms, newest = stage.span, stage.terms, rates[0]
    eta, given_eta = row(start.eta, 0, tile), row(givens.eta, 0, tile)
    fresh_water, given_inflow = row(inflow, 0, tile), row(givens.inflow, 0, tile)
    for i in packs(0, tile.points):
        given_eta[i] = eta[i]
        given_inflow[i] = fresh_water[i]
    for direction in range(2):
        column, fast = thaw(basin.columns[direction]), row(newest.split_off, direction, tile)
        set_slope_force(tile, basin, direction, row(centre.eta, 0, tile), fast)
        rotation = row(column.rotation, 0, tile)
        crossing = row(centre.mean_flow, 1 - direction, tile)
        volume = row(basin.columns[1 - direction].volume, 0, tile)
        old, new = row(start.mean_flow, direction, tile), row(predicted, direction, tile)
        flow, forcing = row(givens.flow, direction, tile), row(givens.forcing, direction, tile)
        for i in packs(0, tile.points):
            fast[i] += coriolis_at_point(rotation, volume, crossing, i, column)
            flow[i] = before = old[i]
            slow = (new[i] - before) / span
            for term in range(terms):
                slow -= weights[term] * row(rates[term].split_off, direction, tile)[i]
            forcing[i] = slow
