"""Tracers that take a forward step across each move, whatever the stepper does with momentum."""

from dataclasses import replace

import numpy as np

from modesplit.models.ocean.state import OceanMove, OceanState, OceanTendency
from modesplit.models.ocean.tracer_stepping.tracer_moves import TracerMoves
from modesplit.models.ocean.tracer_stepping.with_stepper import WithStepper


class Forward(WithStepper):
    """h⁺q⁺ = hq + span × F(q), with q at the move's start. No earlier tendency enters."""

    def __init__(self, moves: TracerMoves) -> None:
        super().__init__(moves)
        self.tendency = OceanTendency(self.work.shape, lasting=False)
        self._unsplit = self.work.settings.free_surface.method == "explicit"

    def advance(self, move: OceanMove, transport: np.ndarray) -> None:
        self.step_across(move, transport, move.start, self.carrying(move))

    def step_across(
        self, move: OceanMove, transport: np.ndarray, carried: OceanState, carrying: OceanState
    ) -> None:
        """Cross the move's span with one tendency: that of `carried` in the flow of `carrying`."""
        self.keep_transport(move, transport)
        own = self.own_move(move, carried)
        self.moves.make(own, transport, carrying)
        if self.forcing:
            self.forcing.count(own)

    def keep_transport(self, move: OceanMove, transport: np.ndarray) -> None:
        """An explicit surface reads the fluxes of the stepper's earlier tendencies."""
        if self._unsplit:
            self.moves.assign_transport(move, transport)

    def own_move(self, move: OceanMove, carried: OceanState) -> OceanMove:
        """The move with the one tendency of `carried`, and with its forcing prepared."""
        own = replace(
            move, centre=carried, lagged=carried, tendency=self.tendency, weight=1.0, earlier=()
        )
        if self.forcing:
            self.forcing.prepare_tracers(move, own)
        return own
