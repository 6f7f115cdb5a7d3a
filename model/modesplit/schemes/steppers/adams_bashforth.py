"""Adams-Bashforth steppers, with weights for steps of any length."""

from functools import partial

from modesplit.schemes.base_stepper import Stepper
from modesplit.schemes.choices import Choices
from modesplit.schemes.definitions import StepperDefinition
from modesplit.schemes.equations import Equations, Move, make
from modesplit.schemes.levels import TimeLevel
from modesplit.schemes.steppers.runge_kutta import starter

# Extrapolating from a much shorter step would amplify noise, so the stepper starts afresh.
_LARGEST_RATIO = 4.0


class AdamsBashforth(Stepper):
    """y⁺ = y + Δt × the mean over the step of the polynomial through the last tendencies.

    With two of them, χ moves the weights to 3/2 + χ and −(1/2 + χ). Staggered, each tendency of
    density is evaluated with the new velocity, and is then extrapolated like any other.
    """

    def __init__(
        self, equations: Equations, start: TimeLevel, time: Choices, order: int, chi: float = 0.0
    ) -> None:
        super().__init__(equations, start, time)
        self._chi, self._starter = chi, starter(equations, time, order, keep_first=True)
        self.history = [equations.new_tendency(lasting=True) for _ in range(order - 1)]
        self._newest = equations.new_tendency(lasting=True)
        self._next, self._spare = equations.new_state(), equations.new_state()
        if getattr(equations, "reads_level_before", False):
            self.past = [equations.new_state()]

    def step(self, dt: float) -> None:
        if self.steps and dt > _LARGEST_RATIO * min(self.steps):
            self.steps = []
        now, known = self.state, len(self.steps)
        forward = self.time.startup == "euler" and (known or self.time.staggered)
        if forward or known == len(self.history):
            weight, *weights = self._weights(dt)
            earlier = list(zip(weights, self.history, strict=False))
            move = Move(now, dt, dt, now, now, self._newest, self._next, weight, earlier, now=now)
            move.before = self.past[0] if self.past and known else None
            move.staggered = [(1.0, self._next)] if self.time.staggered else ()
            make(self.equations, move)
        else:
            self._starter.take(now, dt, self._next, self._spare)
            self._newest.copy_from(self._starter.tendencies[0])
        *self.history, self._newest = self._newest, *self.history
        self.state, *self.past, self._next = self._next, now, *self.past
        self.steps = [dt, *self.steps][: len(self.history)]

    def _weights(self, dt: float) -> tuple[float, ...]:
        if not self.steps:
            return (1.0,)
        if len(self.steps) == 1:
            reach = (0.5 + self._chi) * dt / self.steps[0]
            return 1 + reach, -reach
        near, far = self.steps[0] / dt, sum(self.steps) / dt
        middle = -(1 / 3 + far / 2) / (near * (far - near))
        oldest = (1 / 3 + near / 2) / (far * (far - near))
        return 1 - middle - oldest, middle, oldest


AB2 = StepperDefinition(
    name="ab2",
    title="second-order Adams-Bashforth",
    other_names=("Adams-Bashforth 2",),
    build=lambda equations, start, time: AdamsBashforth(equations, start, time, 2, time.chi),
    keys=("chi",),
    order=lambda time: 2 if time.chi == 0 else 1,
    evaluations=1,
    copies=6,
    is_multistep=True,
    takes_unequal_steps=True,
    can_be_staggered=True,
    has_adjoint=True,
)
AB3 = StepperDefinition(
    name="ab3",
    title="third-order Adams-Bashforth",
    other_names=("Adams-Bashforth 3",),
    build=partial(AdamsBashforth, order=3),
    order=3,
    evaluations=1,
    copies=8,
    is_multistep=True,
    takes_unequal_steps=True,
    can_be_staggered=True,
    has_adjoint=True,
)
ADAMS_BASHFORTH = (AB2.name, AB3.name)
