"""The transport of momentum and tracers by the flow: ∂(hq)/∂t = −div(flux × q)."""

from typing import TYPE_CHECKING

from modesplit.models.ocean.processes.base import Effect, Process, Treatment, velocities
from modesplit.settings import Settings

if TYPE_CHECKING:
    from modesplit.models.ocean.processes.conditions import Conditions, Rate

_SMOOTH_SCHEMES = ("centered2", "centered4", "upwind1", "upwind3", "quick")
# What each scheme adds to a field's share of a move, which is 1/3 in a linear run.
_COST = {
    "centered2": 0.12,
    "upwind1": 0.15,
    "centered4": 0.3,
    "upwind3": 0.3,
    "quick": 0.3,
    "forward3": 0.9,
    "superbee": 0.3,
    "weno5": 1.4,
}


def tracer_cost(settings: Settings) -> float:
    """What advection adds to one tracer's share of a move."""
    return 0.0 if settings.physics.linear else _COST[settings.advection.tracer]


def momentum_cost(settings: Settings) -> float:
    """What the advection of all the velocity's components adds to a move."""
    return velocities(settings) * _COST[settings.advection.momentum]


class Advection(Process):
    """The sweeps hold it, with the schemes that the section `advection` names."""

    name = "advection"
    example = {"physics.linear": False}
    acts_on = ("momentum", "tracers")
    treatment = Treatment.STEPPER
    treatment_key = "momentum_advection"
    effect = Effect.TRANSPORT
    nonlinear = True
    adjoint_needs = dict.fromkeys(("advection.tracer", "advection.momentum"), _SMOOTH_SCHEMES)
    has_adjoint = True
    can_be_linearised = True

    def is_set(self, settings: Settings) -> bool:
        return True

    def keys_without_effect(self, settings: Settings) -> set[str]:
        return set() if self.is_on(settings) else {"advection"}

    def rate(self, conditions: "Conditions") -> "Rate":
        return conditions.flushing

    def cost(self, settings: Settings, tracers: int) -> float:
        """Momentum that is advected only in the last stage is counted there."""
        in_every_move = self.treatment_in(settings) is not Treatment.LAST_STAGE
        return in_every_move * momentum_cost(settings) + tracers * tracer_cost(settings)


PROCESS = Advection()
