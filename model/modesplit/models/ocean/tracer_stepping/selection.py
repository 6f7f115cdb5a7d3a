"""Choosing how the tracers are stepped."""

from modesplit.models.ocean.tracer_stepping.forward import Forward
from modesplit.models.ocean.tracer_stepping.long_step import LongStep
from modesplit.models.ocean.tracer_stepping.once_a_step import OnceAStep
from modesplit.models.ocean.tracer_stepping.predictor_corrector import PredictorCorrector
from modesplit.models.ocean.tracer_stepping.with_stepper import WithStepper
from modesplit.settings import Settings

_TREATMENTS = {
    "stepper": WithStepper,
    "forward": Forward,
    "predictor_corrector": PredictorCorrector,
}


def treatment_of(settings: Settings) -> type[WithStepper]:
    """The treatment that the settings ask for."""
    if settings.time.tracer_steps > 1:
        return LongStep
    if settings.time.tracers == "forward" and settings.time.pressure != "stepper":
        return OnceAStep
    return _TREATMENTS[settings.time.tracers]
