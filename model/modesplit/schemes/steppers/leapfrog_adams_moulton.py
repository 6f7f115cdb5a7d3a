"""LF-AM3, the predictor-corrector of Shchepetkin and McWilliams (2005)."""

from modesplit.schemes.choices import Choices
from modesplit.schemes.definitions import StepperDefinition
from modesplit.schemes.equations import Equations, Move, make
from modesplit.schemes.levels import TimeLevel, displace
from modesplit.schemes.steppers.leaping import Leaping

_SHUMAN_WEIGHT = 1 / 8


class LeapfrogAdamsMoulton(Leaping):
    """y* = y⁻ + 2Δt F(y), then y⁺ = y + Δt F((5y* + 8y − y⁻)/12).

    The corrector's argument is the mean, over the step, of the parabola through the three levels.
    """

    def __init__(self, equations: Equations, start: TimeLevel, time: Choices) -> None:
        super().__init__(equations, start, time, past_levels=1, order=3)
        self._middle = equations.new_state()

    def go_on(self, dt: float) -> None:
        now, middle, back = self.state, self._middle, self.steps[0] / dt
        predictor = self.leap(dt, middle)
        predictor.closes = False
        make(self.equations, predictor)
        new, old = (2 + 3 * back) / (6 * (1 + back)), -1 / (6 * back * (1 + back))
        displace([(new - 1, middle), (1 - new - old, now), (old, self.past[0])], [(1, middle)])
        middle.time = now.time + dt / 2
        corrector = Move(now, dt, dt, middle, middle, self.tendency, self.future, opens=False)
        if self.time.shuman:
            corrector.average_flow(_SHUMAN_WEIGHT)
        make(self.equations, self.placed(corrector))


LF_AM3 = StepperDefinition(
    name="lf_am3",
    title="leapfrog with a third-order Adams-Moulton corrector",
    build=LeapfrogAdamsMoulton,
    order=2,  # It is third order on linear problems only.
    evaluations=2,
    copies=7,
    is_multistep=True,
    takes_unequal_steps=True,
    has_adjoint=True,
    shuman_weight=_SHUMAN_WEIGHT,
)
