"""The steppers, by the names that `time.stepper` takes."""

from collections.abc import Callable
from functools import partial

from modesplit.settings import Time
from modesplit.stepping.equations import Equations
from modesplit.stepping.state import State
from modesplit.stepping.stepper import Stepper
from modesplit.stepping.steppers.adams_bashforth import AdamsBashforth
from modesplit.stepping.steppers.leapfrog import Leapfrog
from modesplit.stepping.steppers.leapfrog_adams_moulton import LeapfrogAdamsMoulton
from modesplit.stepping.steppers.runge_kutta import CLASSICAL, EULER, HEUN, SHU_OSHER, RungeKutta

STEPPERS: dict[str, Callable[[Equations, State, Time], Stepper]] = {
    "euler": partial(RungeKutta, tableau=EULER),
    "leapfrog": Leapfrog,
    "ab2": lambda equations, start, time: AdamsBashforth(equations, start, time, 2, time.chi),
    "ab3": partial(AdamsBashforth, order=3),
    "lf_am3": LeapfrogAdamsMoulton,
    "rk2": partial(RungeKutta, tableau=HEUN),
    "rk3": partial(RungeKutta, tableau=SHU_OSHER),
    "rk4": partial(RungeKutta, tableau=CLASSICAL),
}


def make_stepper(equations: Equations, start: State, time: Time) -> Stepper:
    """The stepper that the settings name."""
    return STEPPERS[time.stepper](equations, start, time)
