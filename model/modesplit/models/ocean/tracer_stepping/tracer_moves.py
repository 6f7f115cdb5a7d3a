"""Moves of the tracers alone, of which every way of stepping them is made."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from modesplit.kernels import Frozen, Tile, packs, row, tiled
from modesplit.models.ocean.dynamics.tracers import Tracers
from modesplit.models.ocean.layout import NEWEST, Stage
from modesplit.models.ocean.physics.forcing import Forcing
from modesplit.models.ocean.state import OceanMove, OceanState
from modesplit.models.ocean.workspace import Workspace


class TracerMoves:
    """Sets the tracers of a move's result, and touches nothing else of that state."""

    def __init__(self, work: Workspace, forcing: Forcing | None, tracers: Tracers) -> None:
        self.work, self.forcing, self.tracers = work, forcing, tracers

    def make(
        self, move: OceanMove, transport: np.ndarray, carrying: OceanState | None = None
    ) -> None:
        """Move the tracers with the shear of `carrying`, which by default is the move's centre.

        The result's surface must be the one that `transport` gives across the span. The result's
        halo is left for the caller to fill.
        """
        work, stage = self.work, self.work.stages.of(move, carrying)
        if work.settings.free_surface.is_rigid:  # Any state's flux leaves the surface where it is.
            work.set_transport(carrying or move.centre, move.tendency.transport)
        else:
            _assign_transport(work.everywhere, stage, transport)
        self.tracers.advance(move, stage)

    def assign_transport(self, move: OceanMove, transport: np.ndarray) -> None:
        """Give the tendency of a move that does not itself step the tracers its share of a flux."""
        _assign_transport(self.work.everywhere, self.work.stages.of(move), transport)

    def blend(self, flows: Sequence[tuple[float, OceanState]], eta: np.ndarray) -> OceanState:
        """A weighted sum of flows under the surface `eta`. It holds until the next call."""
        work, carrying = self.work, self._carrying
        np.copyto(carrying.eta, eta)
        for index, target in enumerate([carrying.mean_flow, *carrying.velocity]):
            total = work.flat
            for weight, state in flows:
                work.add(total, weight, [state.mean_flow, *state.velocity][index], target)
                total = target
            work.fill_halo(target)
        return carrying

    @cached_property
    def _carrying(self) -> OceanState:
        return self.work.new_state()


@tiled
def _assign_transport(tile: Tile, stage: Frozen[Stage], transport: np.ndarray) -> None:
    """Choose the new tendency's flux so that the weighted fluxes are the one that moved η.

    Thickness and tracers then agree, and each tendency is still evaluated only once.
    """
    rates, weights = stage.rates, stage.weights
    for direction in range(2):
        own = row(rates[NEWEST].transport, direction, tile)
        for i in packs(0, tile.points):
            rest = row(transport, direction, tile)[i]
            for term in range(1, stage.terms):
                rest -= weights[term] * row(rates[term].transport, direction, tile)[i]
            own[i] = rest / weights[NEWEST]
