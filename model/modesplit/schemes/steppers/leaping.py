"""What leapfrog and LF-AM3 share: a leap over the current level."""

import math
from abc import abstractmethod
from typing import Any

from modesplit.schemes.base_stepper import Stepper
from modesplit.schemes.choices import Choices
from modesplit.schemes.equations import Equations, Move
from modesplit.schemes.levels import TimeLevel, displace
from modesplit.schemes.steppers.runge_kutta import starter


class Leaping(Stepper):
    """Keeps past levels, and starts afresh when the step grows too fast.

    In `leap`, a step that grows by a factor r multiplies the computational mode by r².
    """

    largest_ratio = 2.0

    def __init__(
        self, equations: Equations, start: TimeLevel, time: Choices, past_levels: int, order: int
    ) -> None:
        super().__init__(equations, start, time)
        self.past = [equations.new_state() for _ in range(past_levels)]
        self.future, self.spare = equations.new_state(), equations.new_state()
        self.tendency = equations.new_tendency(lasting=False)
        self.starter = starter(equations, time, order)

    @abstractmethod
    def go_on(self, dt: float) -> None:
        """Fill `future` from the current and past levels."""

    def start_afresh(self, dt: float) -> None:
        """Fill `future` from the current level alone."""
        self.starter.take(self.state, dt, self.future, self.past[-1])

    def step(self, dt: float) -> None:
        if self.steps and dt <= self.largest_ratio * self.steps[0] * (1 + 1e-9):
            self.go_on(dt)
        else:
            self.steps = []
            self.start_afresh(dt)
        self.state, *self.past, self.future = self.future, self.state, *self.past
        self.steps = [dt, *self.steps][: len(self.past)]

    def leap(self, dt: float, result: TimeLevel) -> Move[Any, Any]:
        """y⁺ = y⁻ + 2Δt F(y), with dissipation lagged to y⁻.

        For steps of ratio r, second order needs the origin r²y⁻ + (1 − r²)y in place of y⁻.
        """
        ratio, origin = dt / self.steps[0], self.past[0]
        if math.isclose(ratio, 1, rel_tol=1e-9):
            ratio = 1.0
        else:
            origin = self.spare
            origin.copy_from(self.state)
            displace([(1, self.past[0]), (-1, self.state)], [(ratio**2, origin)])
            origin.time -= ratio * dt
        return self.placed(
            Move(origin, (1 + ratio) * dt, dt, self.state, origin, self.tendency, result)
        )

    def placed(self, move: Move[Any, Any]) -> Move[Any, Any]:
        """The move, knowing the levels of its step."""
        move.now, move.before = self.state, self.past[0]
        return move
