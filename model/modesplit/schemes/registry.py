"""The steppers, by the names that `time.stepper` takes. Plug-ins add to them."""

from modesplit.schemes.base_stepper import Stepper
from modesplit.schemes.choices import Choices
from modesplit.schemes.definitions import StepperDefinition
from modesplit.schemes.equations import Equations
from modesplit.schemes.levels import TimeLevel
from modesplit.schemes.steppers import (
    adams_bashforth,
    leapfrog,
    leapfrog_adams_moulton,
    predictor_corrector,
    runge_kutta,
)

STEPPERS: dict[str, StepperDefinition] = {
    each.name: each
    for each in (
        runge_kutta.FORWARD_EULER,
        leapfrog.LEAPFROG,
        adams_bashforth.AB2,
        adams_bashforth.AB3,
        leapfrog_adams_moulton.LF_AM3,
        predictor_corrector.PREDICTOR_CORRECTOR,
        runge_kutta.RK2,
        runge_kutta.RK3,
        runge_kutta.RK3_THIRDS,
        runge_kutta.RK4,
    )
}


def make_stepper(equations: Equations, start: TimeLevel, time: Choices) -> Stepper:
    """The stepper that the settings name."""
    return STEPPERS[time.stepper].build(equations, start, time)
