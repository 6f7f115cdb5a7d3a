"""Vertical advection that turns implicit where it would limit the step (Shchepetkin 2015)."""

from typing import Literal

from modesplit.models.ocean.processes.base import Effect, Process, Treatment
from modesplit.schemes.time_scheme import TimeScheme
from modesplit.settings import Settings
from modesplit.settings.extension import Key

# Finding the flux before a sweep. The solve is not counted, since few columns need it.
_COST_PER_SWEEP = 0.12


class ImplicitAdvection(Process):
    """`physics/implicit_advection/` takes a part of the flux across the layers from the sweeps.

    It has no rate, and `Advection` leaves the vertical out of its own while this is on.
    """

    name = "adaptive implicit vertical advection"
    keys = (
        Key(
            "advection.vertical",
            Literal["explicit", "adaptive_implicit"],
            "explicit",
            "With adaptive_implicit, the part of the vertical flow that would make the step "
            "unstable is stepped implicitly, by the upwind scheme.",
        ),
    )
    example = {"advection.vertical": "adaptive_implicit"}
    acts_on = ("momentum", "tracers")
    treatment = Treatment.STEPPER
    effect = Effect.NONE
    nonlinear = True
    can_be_linearised = True

    def is_set(self, settings: Settings) -> bool:
        return bool(self.keys[0].value(settings) == "adaptive_implicit")

    def skip_reason(self, settings: Settings) -> str | None:
        if settings.physics.hydrostatic:
            return None
        return (
            "advection.vertical: adaptive_implicit cannot advect the w of a non-hydrostatic run; "
            "choose explicit"
        )

    def memory(self, settings: Settings, fields: int) -> int:
        """Each sweep's flux and thicknesses, and the flux of each tendency that is kept."""
        sweeps = 4 if settings.time.tracer_steps > 1 else 2
        return 2 * sweeps + TimeScheme(settings.time).copies // 2

    def cost(self, settings: Settings, tracers: int) -> float:
        return 2 * _COST_PER_SWEEP


PROCESS = ImplicitAdvection()
