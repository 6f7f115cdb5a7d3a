"""Tracing a blow-up back to the last finite state, and to the place where it grew.

A stepper writes each new level beside the old ones, so the last few are still there when a step
fails. Nothing is copied, and a healthy run pays nothing.
"""

from collections import deque
from typing import NamedTuple

import numpy as np

from modesplit.places import Place
from modesplit.problem import Health, Model
from modesplit.ranks import Team
from modesplit.stepping.runge_kutta import EULER, Stages
from modesplit.stepping.state import State

_LEVELS_FOLLOWED = 2
# A step that failed is taken again, shorter by this factor each time, down to 1% of its length.
_SHORTENING, _ATTEMPTS = 0.8, 21


class BlowUp(NamedTuple):
    """How a run ended. `last_finite` is None if the stepper holds no finite level any more."""

    description: str
    place: Place | None
    last_finite: State | None


class Trail:
    """Follows the levels that a run has stepped from."""

    def __init__(self, model: Model, team: Team) -> None:
        self._model, self._team = model, team
        self._left: deque[tuple[State, float]] = deque(maxlen=_LEVELS_FOLLOWED)
        self._dt, self._passed = 0.0, True

    def leave(self, state: State, dt: float) -> None:
        """Note the level from which a step is about to be taken."""
        self._left.appendleft((state, state.time))
        self._dt, self._passed = dt, False

    def pass_inspection(self) -> None:
        """Note that the last step was sound, so that no later fault is put down to it."""
        self._passed = True

    def trace(self, state: State, health: Health) -> BlowUp:
        """Explain why the run ends at this state. Every rank must make the call."""
        # A level whose time has changed has been used again.
        older = [level for level, time in self._left if level.time == time and level is not state]
        finite = [level for level in (state, *older) if self._is_finite(level)]
        last_finite = finite[0] if finite else None
        telling = [level for level in finite if not (level is state and health.wrecked)]
        # What was put in between two steps has not spread yet, so it shows its own place.
        put_in = self._passed and health.place is not None
        if put_in or not (place := self._locate_growth(telling)):
            return BlowUp(health.problem, health.place, last_finite)
        # Values that are not finite spread far within one step, so their place says nothing.
        seen = health.problem if health.wrecked and last_finite is state else health.cause
        growth = f"; the growth of {place.field} is largest at {place}" if place.index else ""
        return BlowUp(seen + growth, place, last_finite)

    def _locate_growth(self, levels: list[State]) -> Place | None:
        """Between the two newest levels, or else across a forward step from the only one."""
        model = self._model
        if len(levels) > 1:
            return model.locate_growth(levels[1], levels[0])
        if not (levels and self._dt):
            return None
        forward, result = Stages(model.equations, EULER), model.equations.new_state()
        for attempt in range(_ATTEMPTS):
            forward.take(levels[0], self._dt * _SHORTENING**attempt, result, result)
            if not model.inspect(result).wrecked:
                return model.locate_growth(levels[0], result)
        return None

    def _is_finite(self, level: State) -> bool:
        own = self._model.own_points()
        return self._team.all(all(np.isfinite(row[own]).all() for row in level.values))
