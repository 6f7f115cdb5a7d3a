"""Forward tracers that sit out the stages in which no pressure is taken from them."""

import numpy as np

from modesplit.models.ocean.state import OceanMove, OceanState
from modesplit.models.ocean.tracer_stepping.forward import Forward
from modesplit.schemes.counted_work import count_work


class OnceAStep(Forward):
    """Only the move that closes a step moves the tracers. The others hand them on unchanged."""

    def advance(self, move: OceanMove, transport: np.ndarray) -> None:
        if move.closes:
            super().advance(move, transport)
        else:
            self.leave_out(move, transport)
            copy_tracers(move.start, move.result)

    def leave_out(self, move: OceanMove, transport: np.ndarray) -> None:
        """Do what a move needs of this phase if it does not sweep the tracers."""
        count_work("tracer_move", -1)
        self.keep_transport(move, transport)
        if self.forcing:
            self.forcing.count(move)


def copy_tracers(source: OceanState, target: OceanState, first: int = 0) -> None:
    """Copy the tracers from the `first` on."""
    for values, copy in zip(source.tracers[first:], target.tracers[first:], strict=True):
        count_work("field", 2)
        np.copyto(copy, values)
