"""Tracing a blow-up back to the last finite state, and to the place where it grew.

A stepper writes each new level beside the old ones, so the last few are still there when a step
fails. Nothing is copied, and a healthy run pays nothing.
"""

from collections import deque
from typing import NamedTuple

import numpy as np

from modesplit.interface.model import Health, Model
from modesplit.parallel import Team
from modesplit.parallel.places import Place
from modesplit.schemes.steppers.runge_kutta import EULER, Stages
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
        # What was put in between two steps has not spread yet, so it too shows its own place.
        seen = health.place and (self._passed or not health.wrecked)
        before = next((level for level in finite if level is not state), None)
        if seen or before is None or not (place := self._locate_growth(before, state, health)):
            return BlowUp(health.problem, health.place, last_finite)
        growth = f"; the growth of {place.field} is largest at {place}" if place.indices else ""
        return BlowUp(health.cause + growth, place, last_finite)

    def _locate_growth(self, before: State, state: State, health: Health) -> Place | None:
        """Across the last step, or across a shorter forward one if the last wrecked the state."""
        model = self._model
        if not health.wrecked:
            return model.locate_growth(before, state)
        forward, result = Stages(model.equations, EULER, starting=True), model.equations.new_state()
        for attempt in range(_ATTEMPTS):
            forward.take(before, self._dt * _SHORTENING**attempt, result, result)
            if not model.inspect(result).wrecked:
                return model.locate_growth(before, result)
        return None

    def _is_finite(self, level: State) -> bool:
        own = self._model.own_points()
        return self._team.all(all(np.isfinite(row[own]).all() for row in level.values))
