"""One step of the tracers for several of the momentum, as with MOM6's DT_THERM.

Were the density simply frozen meanwhile, internal waves would grow at any step. So after each short
step, the tracers that set the density are displaced from where they last stood, by the flux that
has accumulated since. The pressure feels that displacement, and the long step then replaces it.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from modesplit.models.ocean.state import FIRST_CONTENT, STIRRING, OceanMove, OceanState, part
from modesplit.models.ocean.tracer_stepping.once_a_step import OnceAStep, copy_tracers
from modesplit.models.ocean.tracer_stepping.split_sweeps import SplitSweeps
from modesplit.models.ocean.tracer_stepping.tracer_moves import TracerMoves
from modesplit.models.ocean.tracer_stepping.waiting import Waiting
from modesplit.schemes.counted_work import count_work


class LongStep(OnceAStep):
    """Advects and mixes the tracers once in `time.tracer_steps` steps."""

    def __init__(self, moves: TracerMoves) -> None:
        super().__init__(moves)
        self.waiting, self._sweeps = Waiting(self.work), SplitSweeps(moves)
        self.memory += self.waiting.memory
        self._no_transport = self.work.zeros(2)
        self._has_sources = bool(self.forcing and self.forcing.sources)
        self._is_reported = False

    def advance(self, move: OceanMove, transport: np.ndarray) -> None:
        time, waiting, result = self.work.settings.time, self.waiting, move.result
        self._is_reported = False
        self.leave_out(move, transport)
        if not move.closes and time.pressure != "stepper":
            copy_tracers(move.start, result)
        elif not move.closes:
            self._displace(self.own_move(move, move.start), transport, self.carrying(move))
        else:
            waiting.add(move, transport, self.carrying(move))
            if waiting.steps < time.tracer_steps:
                self._displace(self._long_move(result), waiting.transport, waiting.held)
            else:
                self._catch_up(result)
                waiting.end()

    def up_to_date(self, state: OceanState) -> OceanState:
        """The newest state, or a copy of it whose tracers have taken the step that they await."""
        if not self.waiting.steps:
            return state
        if not self._is_reported:
            self._reported.copy_from(state)
            self._catch_up(self._reported)
            self.work.fill_state(self._reported)
        self._reported.time, self._is_reported = state.time, True
        return self._reported

    def to_be_changed(self) -> OceanState:
        """The state that must share in any change of the newest one's surface or tracers."""
        self._is_reported = False
        return self.waiting.held

    def _long_move(self, result: OceanState) -> OceanMove:
        move = self.waiting.move_to(result, self._has_sources)
        if self.forcing:
            self.forcing.prepare(move)
        return move

    def _displace(self, move: OceanMove, transport: np.ndarray, carrying: OceanState) -> None:
        sweeps = self._sweeps
        count_work("displacement", sweeps.active)
        active = replace(move, centre=sweeps.active_part(move.centre))
        sweeps.displacement.make(active, transport, carrying)
        copy_tracers(move.start, move.result, first=sweeps.active)
        self._count_content(move)

    def _catch_up(self, result: OceanState) -> None:
        """Mixing follows advection. Taken at the held level, it would amplify the faster waves."""
        work, sweeps, move = self.work, self._sweeps, self._long_move(result)
        count_work("tracer_move")
        if not sweeps.mixing:
            sweeps.advection.make(move, self.waiting.transport)
            self._count_content(move)
            return
        advected = self._advected
        advected.time = move.start.time
        np.copyto(advected.surface, result.surface)
        sweeps.advection.make(advection := replace(move, result=advected), self.waiting.transport)
        self._count_content(advection)
        work.fill_state(advected)
        mixing = replace(move, start=advected, centre=advected, lagged=advected, source=None)
        mixing.tendency.supplying.fill(0.0)
        count_work("tracer_mixing")
        sweeps.mixing.make(mixing, self._no_transport)
        self._count_content(mixing)
        if self.forcing:
            stirred = part(result.supplied, STIRRING)
            work.add(stirred, mixing.span, part(mixing.tendency.supplying, STIRRING), stirred)

    def _count_content(self, move: OceanMove) -> None:
        """The short steps have counted all the other supplies."""
        if self.forcing:
            rows = move.start.supplied, move.tendency.supplying, move.result.supplied
            before, rate, after = (each[FIRST_CONTENT:] for each in rows)
            self.work.add(before, move.span, rate, after)

    @cached_property
    def _advected(self) -> OceanState:
        """Its velocity stays zero."""
        return self.work.new_state()

    @cached_property
    def _reported(self) -> OceanState:
        return self.work.new_state()
