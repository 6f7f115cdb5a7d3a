"""The set-ups that have an adjoint. All others are refused by name."""

from typing import Any

from modesplit.configuration.resolved_run import ResolvedRun
from modesplit.models.ocean.free_surface.substeppers import SUBSTEPPERS

_EVERYWHERE: dict[str, tuple[Any, ...]] = {
    "precision": ("float64",),
    "time.courant": (None,),
    "time.physics_interval": (None,),
    "time.mass_fixer": (False,),
}
_IN_THE_OCEAN: dict[str, tuple[Any, ...]] = {
    "grid.nz": (1,),
    "physics.linear": (False,),
    "time.momentum_advection": ("stepper",),
    "time.rotation": ("stepper",),
    "time.pressure": ("stepper",),
    "time.lateral_mixing": ("stepper",),
    "time.vertical_mixing": ("every_stage",),
    "time.drag": ("stiff",),
    "time.tracers": ("stepper",),
    "free_surface.method": ("split_explicit", "explicit"),
    "free_surface.sub_cycle": ("each_stage",),
    "time.shuman": (False,),
    "time.tracer_steps": (1,),
    "free_surface.substepper": tuple(name for name, own in SUBSTEPPERS.items() if own.has_adjoint),
}
# By the equation set's name, which spares loading the others.
_ALLOWED = {
    "OceanProblem": _EVERYWHERE | _IN_THE_OCEAN,
    "OscillatorProblem": _EVERYWHERE,
    "TransportProblem": _EVERYWHERE,
}


def reason_against_adjoint(run: ResolvedRun) -> str | None:
    """Why a run has no adjoint, if it has none."""
    case, settings = run.case, run.settings
    if (allowed := _ALLOWED.get(run.equation_set.__name__)) is None:
        return (
            f"case: {case.name} has no adjoint, which assimilation needs; the oscillators, "
            "transport and the one-layer ocean have one"
        )
    faults = []
    for process in run.processes:
        allowed = allowed | dict(process.adjoint_needs)
        if process.has_adjoint:
            continue
        if process.keys and process.keys[0].value(settings) != process.keys[0].default:
            allowed[process.keys[0].name] = (process.keys[0].default,)
        else:
            faults.append(f"case: its {process.name} has no adjoint, which assimilation needs")
    faults += [
        f"{key}: {_typed(settings.value(key))} has no adjoint, which assimilation needs; "
        f"set it to {' or '.join(map(_typed, values))}"
        for key, values in allowed.items()
        if settings.value(key) not in values and run.has_effect(key)
    ]
    return ". ".join(faults) or None


def _typed(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:g}"
    return "null" if value is None else str(value).lower()
