"""Tracers that make the stepper's own moves. The other treatments derive from this one."""

import numpy as np

from modesplit.models.ocean.state import OceanMove, OceanState
from modesplit.models.ocean.tracer_stepping.tracer_moves import TracerMoves
from modesplit.schemes.equations import Tendency


class WithStepper:
    """The tracers' phase of a move. `memory` is what it keeps from one step to the next."""

    reads_level_before = False

    def __init__(self, moves: TracerMoves) -> None:
        self.moves, self.work, self.forcing = moves, moves.work, moves.forcing
        self.memory: list[Tendency] = []

    def advance(self, move: OceanMove, transport: np.ndarray) -> None:
        """Set the result's tracers and its sums of what was supplied.

        The result's surface and flow are known, but not their halos. `transport` is the volume
        flux that moved the surface, with its halo.
        """
        self.moves.make(move, transport, self.carrying(move))
        if self.forcing:
            self.forcing.count(move)

    def carrying(self, move: OceanMove) -> OceanState:
        """The state whose flow carries the tracers. Its surface is the centre's."""
        return self.moves.blend(move.staggered, move.centre.eta) if move.staggered else move.centre
