"""A vertical viscosity and diffusivity that a closure finds from shear and stratification."""

from typing import Literal

from modesplit.models.ocean.processes.base import Effect, Process, Treatment
from modesplit.settings import Settings
from modesplit.settings.extension import Key
from modesplit.settings.units import Diffusivity

CLOSURE = Key(
    "physics.vertical_mixing",
    Literal["constant", "richardson", "k_epsilon"],
    "constant",
    "The turbulence closure, whose mixing adds to vertical_viscosity and vertical_diffusivity.",
    before="velocity_x",
)
NEUTRAL_VISCOSITY = Key(
    "physics.richardson_viscosity",
    Diffusivity,
    1e-2,
    "What vertical_mixing: richardson adds to the viscosity of unstratified water.",
    before="velocity_x",
    gt=0,
)
# The output variables. The Richardson closure has only the first two.
FIELDS = (
    "vertical_viscosity",
    "vertical_diffusivity",
    "turbulent_kinetic_energy",
    "turbulent_dissipation",
)


class TurbulentMixing(Process):
    """`physics/turbulence/` finds the coefficients, and the vertical solver applies them.

    It is never stepped explicitly, so it has no rate that could limit the step. The linearisation
    is about water without turbulence, and keeps only the constant background.
    """

    name = "turbulent mixing"
    keys = (CLOSURE, NEUTRAL_VISCOSITY)
    example = {CLOSURE.name: "k_epsilon"}
    acts_on = ("momentum", "tracers")
    treatment = Treatment.STIFF
    effect = Effect.DECAY
    nonlinear = True
    can_be_linearised = True

    def is_set(self, settings: Settings) -> bool:
        return bool(CLOSURE.value(settings) != CLOSURE.default)

    def fields(self, settings: Settings) -> tuple[str, ...]:
        """The fields that it keeps in a run, which can be written."""
        if not self.is_on(settings):
            return ()
        return FIELDS if CLOSURE.value(settings) == "k_epsilon" else FIELDS[:2]

    def keys_without_effect(self, settings: Settings) -> set[str]:
        idle = set() if CLOSURE.value(settings) == "richardson" else {NEUTRAL_VISCOSITY.name}
        return idle | super().keys_without_effect(settings)

    def skip_reason(self, settings: Settings) -> str | None:
        closure = f"{CLOSURE.name}: {CLOSURE.value(settings)}"
        if settings.time.stiff in ("explicit", "substeps"):
            return (
                f"time.stiff: {settings.time.stiff} cannot follow the mixing of {closure}, which "
                "may grow many times over within a step; choose backward_euler"
            )
        if not settings.physics.hydrostatic:
            return f"{closure} does not mix w, which physics.hydrostatic: false steps too"
        return None

    def limits(self, settings: Settings) -> dict[str, str]:
        """Its line among the limits that `modesplit check` prints."""
        remark = "implicit, so it sets no limit; predictions are for water without turbulence"
        return {self.name: remark} if self.is_on(settings) else {}

    def memory(self, settings: Settings, fields: int) -> int:
        return len(self.fields(settings))


PROCESS = TurbulentMixing()
