"""The leapfrog stepper."""

import math

from modesplit.settings import Time
from modesplit.stepping.equations import Equations, Move, make
from modesplit.stepping.filters import FILTERS
from modesplit.stepping.state import State, displace

# A step that grows by a factor r multiplies the computational mode by r², so past this the
# stepper starts afresh instead.
_LARGEST_RATIO = 2.0


class Leapfrog:
    """y⁺ = y⁻ + 2Δt F(y), with dissipation lagged to y⁻, and then a time filter."""

    def __init__(self, equations: Equations, start: State, time: Time) -> None:
        self.state = start
        self._equations = equations
        self._filter = FILTERS[time.filter](time)
        self._past, self._future = equations.new_state(), equations.new_state()
        self._origin = equations.new_state()
        self._tendency = equations.new_tendency(lasting=False)
        self._last_dt = 0.0

    def step(self, dt: float) -> None:
        """Advance `state` by dt."""
        if dt > _LARGEST_RATIO * self._last_dt:
            self._start(dt)
        else:
            self._leap(dt)
        self._past, self.state, self._future = self.state, self._future, self._past
        self._last_dt = dt

    def _start(self, dt: float) -> None:
        """The midpoint rule: second order, and in need of no earlier level."""
        now, middle, tendency = self.state, self._past, self._tendency
        make(self._equations, Move(now, dt / 2, dt, now, now, tendency, middle))
        make(self._equations, Move(now, dt, dt, middle, middle, tendency, self._future))

    def _leap(self, dt: float) -> None:
        """For steps of ratio r, second order needs the origin r²y⁻ + (1 − r²)y."""
        ratio, origin = dt / self._last_dt, self._past
        if math.isclose(ratio, 1, rel_tol=1e-9):
            ratio = 1.0
        else:
            origin = self._origin
            origin.copy_from(self.state)
            displace([(1, self._past), (-1, self.state)], [(ratio**2, origin)])
            origin.time -= ratio * dt
        move = Move(origin, (1 + ratio) * dt, dt, self.state, origin, self._tendency, self._future)
        make(self._equations, move)
        if self._filter:
            self._filter(self._past, self.state, self._future, ratio)
