"""What is kept of the short steps while the tracers wait for their long one."""

import numpy as np

from modesplit.kernels import Tile, packs, row, tiled
from modesplit.models.ocean.physics.forcing_fields import FLUXES, FRESH, HEAT, RIVER_ROWS
from modesplit.models.ocean.rivers.inflow import river_rows
from modesplit.models.ocean.state import OceanMove, OceanState, OceanTendency, part
from modesplit.models.ocean.tracer_stepping.once_a_step import copy_tracers
from modesplit.models.ocean.workspace import Workspace
from modesplit.schemes.counted_work import count_work
from modesplit.schemes.equations import Move, Tendency


class Accumulated(Tendency):
    """Rows that are begun afresh in each long step, so that none is read after its end."""


class Waiting:
    """The short steps since the tracers last took theirs.

    `held` has the surface, the supplies and the tracers of that moment, with the mean flow since
    then. `transport` is the mean of the volume flux that moved the surface.
    """

    def __init__(self, work: Workspace) -> None:
        of_rivers = river_rows(work.settings, work.shape.tracers)
        self._work, self.held, planes = work, work.new_state(), work.zeros(4 + of_rivers)
        self.transport, self._heat, self._fresh, self._rivers = np.split(planes, [2, 3, 4])
        # A snapshot keeps the time of each: the seconds of the wait, and the number of its steps.
        self._seconds, self._steps = Accumulated(self.held.values), Accumulated(planes)
        self.memory: list[Tendency] = [self._seconds, self._steps]
        self._sources = work.geometry.mesh.zeros(len(FLUXES) * work.shape.forced + of_rivers)
        self._tendency = OceanTendency(work.shape, lasting=False)

    @property
    def steps(self) -> int:
        """How many short steps the tracers have waited for."""
        return round(self._steps.time)

    def add(self, move: OceanMove, transport: np.ndarray, carrying: OceanState) -> None:
        """Take in a move that closes a short step, and the flow that carries tracers across it."""
        work, held = self._work, self.held
        if not self.steps:
            np.copyto(held.surface, move.start.surface)
            np.copyto(held.supplied, move.start.supplied)
            copy_tracers(move.start, held)
        self._steps.time += 1
        self._seconds.time += move.span
        pairs = [(transport, self.transport), (carrying.mean_flow, held.mean_flow)]
        pairs += zip(carrying.velocity, held.velocity, strict=True)
        if move.source is not None:
            pairs += [(work.rounded(part(move.source, HEAT)), self._heat)]
            pairs += [(work.inflow, self._fresh)]
            if len(self._rivers):
                pairs += [(work.rounded(move.source[RIVER_ROWS]), self._rivers)]
        for new, mean in pairs:
            _update_mean(work.everywhere, move.span / self._seconds.time, new, mean)
        count_work("field", 3 * len(held.velocity))

    def move_to(self, result: OceanState, has_sources: bool) -> OceanMove:
        """The forward move across the whole wait, under its mean fluxes of heat and fresh water."""
        held, span = self.held, self._seconds.time
        held.time = self._tendency.time = result.time - span
        move = Move(held, span, span, held, held, self._tendency, result, now=held)
        if has_sources:
            self._sources[HEAT], self._sources[FRESH] = self._heat[0], self._fresh[0]
            self._sources[RIVER_ROWS] = self._rivers
            move.source = self._sources
        return move

    def end(self) -> None:
        """The tracers have taken their step."""
        self._seconds.time = self._steps.time = 0.0


@tiled
def _update_mean(tile: Tile, share: float, new: np.ndarray, mean: np.ndarray) -> None:
    """mean = (1 − share) × mean + share × new."""
    kept = 1.0 - share
    for level in range(len(mean)):
        added, values = row(new, level, tile), row(mean, level, tile)
        for i in packs(0, tile.points):
            values[i] = kept * values[i] + share * added[i]
