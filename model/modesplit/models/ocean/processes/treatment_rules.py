"""When the keys that choose the terms' treatments have an effect, and when they cannot be met."""

from modesplit.models.ocean.processes.base import Treatment
from modesplit.models.ocean.processes.registry import PROCESSES, processes_on
from modesplit.settings import Settings


def treatment_keys(settings: Settings) -> dict[str, bool]:
    """Whether each key has a term to act on."""
    on = processes_on(settings)
    heeded = {process.treatment_key for process in on}
    keys = {process.treatment_key for process in PROCESSES.values()} - {None}
    solved = (Treatment.STIFF, Treatment.IMPLICIT)
    return {
        **{f"time.{key}": key in heeded for key in keys},
        "time.vertical_mixing": any(process.treatment_in(settings) in solved for process in on),
    }


def has_forward_term(settings: Settings) -> bool:
    """Whether any term is stepped explicitly outside the stepper's tendency."""
    forward = {Treatment.FORWARD, Treatment.LAST_STAGE, Treatment.CAPPED}
    if (settings.time.stiff, settings.time.vertical_mixing) == ("explicit", "last_stage"):
        forward.add(Treatment.STIFF)
    return any(process.treatment_in(settings) in forward for process in processes_on(settings))


def reason_against_treatments(settings: Settings) -> str | None:
    """A non-hydrostatic run has only the default treatments of the terms that enter ∂w/∂t."""
    if settings.physics.hydrostatic:
        return None
    chosen = [
        (process.treatment_key, process.name, "stepper")
        for process in processes_on(settings)
        if "momentum" in process.acts_on
        and process.treatment_key in ("momentum_advection", "lateral_mixing")
    ]
    if PROCESSES["vertical viscosity"].is_on(settings):
        chosen.append(("vertical_mixing", "vertical viscosity", "every_stage"))
    for key, name, default in chosen:
        if (value := settings.value(f"time.{key}")) != default:
            return (
                f"time.{key}: {value} is not available for the {name} of w, which "
                f"physics.hydrostatic: false steps too; choose {default}"
            )
    return None
