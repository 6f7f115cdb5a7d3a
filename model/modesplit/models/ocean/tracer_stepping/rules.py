"""Which treatments of the tracers cannot go with the other settings. It loads no kernels."""

from modesplit.schemes.steppers.adams_bashforth import ADAMS_BASHFORTH
from modesplit.schemes.time_scheme import TimeScheme
from modesplit.settings import Time

_STEPPERS = (*ADAMS_BASHFORTH, "euler")


def reason_against_predictor(time: Time) -> str | None:
    """Why the tracers cannot have a predictor of their own, if they ask for one and cannot."""
    if time.tracers != "predictor_corrector":
        return None
    if time.stepper not in _STEPPERS:
        return (
            "time.tracers: predictor_corrector needs a stepper that goes from one level to the "
            f"next in one move ({', '.join(_STEPPERS)}), which {time.stepper} does not"
        )
    if time.staggered or time.shuman:
        return (
            f"time.{'staggered' if time.staggered else 'shuman'}: time.tracers: "
            "predictor_corrector already carries the tracers by the mean of the old and new flow"
        )
    return None


def reason_against_long_step(time: Time) -> str | None:
    """Why the tracers cannot take a longer step, if they are to take one and cannot."""
    if time.tracer_steps == 1:
        return None
    if TimeScheme(time).stepper.span > 1:
        return (
            f"time.tracer_steps: the steps of {time.stepper} overlap, so their fluxes cannot be "
            "added up; choose another time.stepper"
        )
    if time.tracers != "forward":
        return "time.tracer_steps: the tracers' longer step is forward; set time.tracers: forward"
    if time.mass_fixer:
        return (
            "time.tracer_steps: the tracers' longer step conserves them, and the mass fixer "
            "cannot act while they wait; set time.mass_fixer: false"
        )
    return None
