"""The predictor and corrector of MOM6's layers (Hallberg 1997)."""

from modesplit.schemes.base_stepper import Stepper
from modesplit.schemes.choices import Choices
from modesplit.schemes.definitions import StepperDefinition
from modesplit.schemes.equations import Equations, Move, make
from modesplit.schemes.levels import TimeLevel, displace


class PredictorCorrector(Stepper):
    """y* = y + bΔt F(y), then y⁺ = y + Δt F(y*), where b is `time.predictor_fraction`.

    It is the midpoint rule at b = 1/2, and Matsuno's scheme at b = 1. An oscillation is stable up
    to ωΔt = √(2b − 1) / b.

    The predictor spans the whole step, and y* is interpolated. So fast processes are sub-cycled
    across the step twice, and y* holds their mean rate of change, not a passing phase.
    Staggered, the corrector moves density with the new velocity.
    """

    def __init__(self, equations: Equations, start: TimeLevel, time: Choices) -> None:
        super().__init__(equations, start, time)
        self._predicted, self._next = equations.new_state(), equations.new_state()
        self._tendency = equations.new_tendency(lasting=False)

    def step(self, dt: float) -> None:
        now, predicted, new = self.state, self._predicted, self._next
        predictor = Move(now, dt, dt, now, now, self._tendency, predicted, closes=False, now=now)
        make(self.equations, predictor)
        fraction = self.time.predictor_fraction
        if fraction < 1:
            displace([(-1, predicted), (1, now)], [(1 - fraction, predicted)])
            predicted.time = now.time + fraction * dt
        corrector = Move(now, dt, dt, predicted, predicted, self._tendency, new, now=now)
        corrector.opens, corrector.staggered = False, [(1.0, new)] if self.time.staggered else ()
        make(self.equations, corrector)
        self.state, self._next = new, now


PREDICTOR_CORRECTOR = StepperDefinition(
    name="predictor_corrector",
    title="a forward predictor with one corrector",
    build=PredictorCorrector,
    keys=("predictor_fraction",),
    order=lambda time: 2 if time.predictor_fraction == 1 / 2 else 1,
    evaluations=2,
    copies=4,
    takes_unequal_steps=True,
    can_be_staggered=True,
    has_adjoint=True,
)
