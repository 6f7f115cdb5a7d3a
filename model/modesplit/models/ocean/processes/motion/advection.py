"""The transport of momentum and tracers by the flow: ∂(hq)/∂t = −div(flux × q)."""

from functools import partial
from typing import TYPE_CHECKING, Literal

from modesplit.models.ocean.processes.base import Effect, Process, Treatment, velocities
from modesplit.models.ocean.processes.motion import implicit_advection
from modesplit.schemes.time_scheme import TimeScheme
from modesplit.settings import Settings
from modesplit.settings.composition import turns_before_sweep

if TYPE_CHECKING:
    from modesplit.models.ocean.processes.conditions import Conditions, Rate

_SMOOTH_SCHEMES = ("centered2", "centered4", "upwind1", "upwind3", "quick")
_WITH_UPWIND_PART = {"upwind1", "upwind3", "quick", "superbee", "weno5"}
# What each scheme adds to a field's share of a move, which is 1/3 in a linear run, if it is used in
# all three directions. The schemes on four cells are counted alike.
_COST = {"centered2": 0.12, "upwind1": 0.15, "weno5": 1.4} | dict.fromkeys(
    ("centered4", "upwind3", "quick", "forward3", "superbee"), 0.3
)
# A turn of a forward scheme finds one direction's fluxes, and reads and writes one field.
_TURN_COST = _COST["forward3"] / 3 + 2 * 0.04


def tracer_cost(settings: Settings) -> float:
    """What advection adds to one tracer's share of a move."""
    return 0.0 if settings.physics.linear else _cost(settings, "tracer")


def momentum_cost(settings: Settings) -> float:
    """What the advection of all the velocity's components adds to a move."""
    return velocities(settings) * _cost(settings, "momentum")


def displacing(settings: Settings) -> Settings:
    """The settings that displace waiting tracers, with centred advection in the horizontal.

    They keep the vertical scheme. With another, the stratification that waves feel would change
    at the end of each long step, and some of them would grow.
    """
    _, vertical = settings.advection.schemes_of("tracer")
    return settings.changed(advection={"tracer": "centered2", "tracer_vertical": vertical})


def still(settings: Settings) -> Settings:
    """The settings of a sweep without flow, for which the cheapest advection will do."""
    cheapest = {"tracer": "centered2", "tracer_vertical": None, "vertical": "explicit"}
    return settings.changed(advection=cheapest)


class Advection(Process):
    """The sweeps hold it, with the schemes that the section `advection` names."""

    name = "advection"
    example = {"physics.linear": False}
    acts_on = ("momentum", "tracers")
    treatment = Treatment.STEPPER
    treatment_key = "momentum_advection"
    effect = Effect.TRANSPORT
    nonlinear = True
    adjoint_needs = {
        "advection.tracer": _SMOOTH_SCHEMES,
        "advection.momentum": _SMOOTH_SCHEMES,
        "advection.upwinding": ("every_stage",),
    }
    has_adjoint = True
    can_be_linearised = True

    def is_set(self, settings: Settings) -> bool:
        return True

    def keys_without_effect(self, settings: Settings) -> set[str]:
        if not self.is_on(settings):
            return {"advection"}
        idle, schemes, time = set(), settings.advection, settings.time
        has_stages = TimeScheme(time).evaluations > 1 or time.tracers == "predictor_corrector"
        names = {*schemes.schemes_of("tracer"), *schemes.schemes_of("momentum")}
        if not (has_stages and names & _WITH_UPWIND_PART):
            idle.add("advection.upwinding")
        return idle

    def rate(self, conditions: "Conditions") -> "Rate":
        is_implicit = implicit_advection.PROCESS.is_on(conditions.settings)
        return conditions.flow.flushing(vertical=not is_implicit)

    def rates_apart(self, conditions: "Conditions") -> dict[str, "Rate"]:
        rates = {"horizontal advection": conditions.flow.flushing(vertical=False)}
        if not implicit_advection.PROCESS.is_on(conditions.settings):
            rates["vertical advection"] = conditions.flow.flushing(horizontal=False)
        return rates

    def skip_reason(self, settings: Settings) -> str | None:
        time, is_euler = settings.time, settings.time.stepper == "euler"
        if (key := _key_of_forward3(settings, "tracer")) and not (
            time.tracers == "forward" or (is_euler and time.tracers == "stepper")
        ):
            return f"{key}: forward3 holds only for a forward step; set time.tracers to forward"
        if not (key := _key_of_forward3(settings, "momentum")):
            return None
        if not settings.physics.hydrostatic:
            return f"{key}: forward3 cannot advect the w of a non-hydrostatic run; choose upwind3"
        if time.momentum_advection == "stepper" and not is_euler:
            return (
                f"{key}: forward3 holds only for a forward step; "
                "set time.momentum_advection to forward"
            )
        return None

    def memory(self, settings: Settings, fields: int) -> int:
        turns = partial(turns_before_sweep, settings.time, settings.advection)
        return 2 * turns("momentum") + (fields - velocities(settings)) * turns("tracer")

    def cost(self, settings: Settings, tracers: int) -> float:
        """Momentum that is advected only in the last stage is counted there."""
        in_every_move = self.treatment_in(settings) is not Treatment.LAST_STAGE
        return in_every_move * momentum_cost(settings) + tracers * tracer_cost(settings)


def _cost(settings: Settings, field: Literal["tracer", "momentum"]) -> float:
    """The vertical is one direction of three."""
    horizontal, vertical = (_COST[name] for name in settings.advection.schemes_of(field))
    turns = turns_before_sweep(settings.time, settings.advection, field)
    return horizontal + (vertical - horizontal) / 3 + turns * _TURN_COST


def _key_of_forward3(settings: Settings, field: str) -> str | None:
    keys = [f"advection.{field}", f"advection.{field}_vertical"][: min(settings.grid.nz, 2)]
    return next((key for key in keys if settings.value(key) == "forward3"), None)


PROCESS = Advection()
