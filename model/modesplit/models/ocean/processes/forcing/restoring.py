"""The restoring of temperature and salinity to their targets: ∂q/∂t = −rate × (q − target)."""

from typing import TYPE_CHECKING

from modesplit.models.ocean.processes.base import Effect, Process, Treatment
from modesplit.settings import Settings
from modesplit.settings.extension import Key
from modesplit.settings.units import Timescale

if TYPE_CHECKING:
    from modesplit.models.ocean.processes.conditions import Conditions, Rate


class TracerRestoring(Process):
    """`physics/restoring.py` lays out its rates, and `physics/forcing.py` applies them."""

    name = "restoring"
    keys = (
        Key(
            "forcing.restoring_time",
            Timescale | None,
            None,
            "Time in which the top layer's temperature and salinity near their targets.",
        ),
    )
    example = {"forcing.restoring_time": 1e6}
    acts_on = ("tracers",)
    treatment = Treatment.LAGGED
    effect = Effect.DECAY
    forcing_fields = ("restoring_rate",)
    has_adjoint = True
    can_be_linearised = True

    def rate(self, conditions: "Conditions") -> "Rate":
        return conditions.restoring

    def memory(self, settings: Settings, fields: int) -> int:
        """The rates and the targets. A sponge has counted them already."""
        return 0 if settings.forcing.sponge_width else 3 * fields


PROCESS = TracerRestoring()
