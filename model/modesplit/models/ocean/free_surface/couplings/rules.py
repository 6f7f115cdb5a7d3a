"""Which steppers leave a choice of where the sub-cycle runs."""

from modesplit.schemes.registry import STEPPERS
from modesplit.schemes.time_scheme import TimeScheme
from modesplit.settings import Settings


def has_choice_of_sub_cycle(settings: Settings) -> bool:
    """A stepper whose only move spans one step sub-cycles once in any case."""
    scheme = TimeScheme(settings.time)
    is_split = settings.free_surface.method == "split_explicit"
    return is_split and (scheme.evaluations > 1 or scheme.stepper.name == "leapfrog")


def sub_cycles_once(settings: Settings) -> bool:
    """Whether `free_surface.sub_cycle: once` is chosen, and changes the run."""
    return settings.free_surface.sub_cycle == "once" and has_choice_of_sub_cycle(settings)


def reason_against_one_sub_cycle(settings: Settings) -> str | None:
    """Why the stepper cannot sub-cycle once a step, if it is asked to and cannot."""
    able = [
        name
        for name, stepper in STEPPERS.items()
        if stepper.is_runge_kutta or name in ("leapfrog", "lf_am3")
    ]
    if not sub_cycles_once(settings) or settings.time.stepper in able:
        return None
    return (
        f"free_surface.sub_cycle: {settings.time.stepper} needs a sub-cycle in each of its stages; "
        f"once works with {', '.join(able)}"
    )
