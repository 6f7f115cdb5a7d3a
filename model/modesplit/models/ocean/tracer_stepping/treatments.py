"""Choosing how the tracers are stepped."""

from modesplit.models.ocean.tracer_stepping.with_stepper import WithStepper
from modesplit.settings import Settings


def treatment_of(settings: Settings) -> type[WithStepper]:
    """The treatment that the settings ask for."""
    return WithStepper
