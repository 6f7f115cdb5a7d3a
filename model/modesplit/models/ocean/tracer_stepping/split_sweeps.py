"""The tracers' sweep in parts: advection, a cheap stand-in for it, and mixing."""

from collections.abc import Sequence
from copy import copy
from functools import cache

import numpy as np

from modesplit.kernels import freeze
from modesplit.models.ocean.dynamics.tracers import Tracers
from modesplit.models.ocean.layout import FIRST_TRACER, Level
from modesplit.models.ocean.physics.explicit_term import ExplicitTerm
from modesplit.models.ocean.physics.forcing import Forcing
from modesplit.models.ocean.processes.base import Effect, Process
from modesplit.models.ocean.processes.motion.advection import displacing, still
from modesplit.models.ocean.processes.registry import processes_on, switched_off
from modesplit.models.ocean.state import OceanState
from modesplit.models.ocean.tracer_stepping.tracer_moves import TracerMoves
from modesplit.settings import Settings


class SplitSweeps:
    """Tracer moves that each do a part of what the `whole` does.

    `advection` includes the surface fluxes. So does `displacement`, which moves only the `active`
    tracers that set the density. `mixing` is all the rest, and is None if there is none.
    """

    def __init__(self, whole: TracerMoves) -> None:
        self._whole, work, forcing = whole, whole.work, whole.forcing
        settings, terms = work.settings, whole.tracers.explicit_terms
        self.active = 1 if len(work.fixed_salinity) else 2
        mixers = [process for process in processes_on(settings) if _mixes_tracers(process)]
        unmixed, fluxes = switched_off(settings, mixers), forcing and forcing.without_restoring()
        self.advection = self._moves(unmixed, work.shape.tracers, fluxes)
        self.displacement = self._moves(displacing(unmixed), self.active, fluxes)
        self.mixing = None
        if mixers or terms or (forcing and forcing.restores_tracers):
            self.mixing = self._moves(still(settings), work.shape.tracers, forcing, terms)
        self.active_part = cache(self._active_part)

    def _moves(
        self,
        settings: Settings,
        tracers: int,
        forcing: Forcing | None,
        terms: Sequence[ExplicitTerm] = (),
    ) -> TracerMoves:
        work = copy(self._whole.work)
        work.settings, work.shape = settings, work.shape._replace(tracers=tracers)
        whole = self._whole.tracers
        own = Tracers(work, forcing, list(terms), whole.background, whole.crossing)
        return TracerMoves(work, forcing, own)

    def _active_part(self, state: OceanState) -> OceanState:
        """A view of a state. As the centre of a move, it leaves the passive tracers untouched."""
        view = copy(state)
        stack = np.reshape(state.layered, (len(state.fields), *state.fields[0].shape))
        fields = stack[: FIRST_TRACER + self.active]
        view.frozen = freeze(Level(state.eta, state.stretch, state.mean_flow, fields))
        return view


def _mixes_tracers(process: Process) -> bool:
    return "tracers" in process.acts_on and process.effect is Effect.DECAY
