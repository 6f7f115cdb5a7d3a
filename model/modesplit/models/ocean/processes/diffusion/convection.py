"""Convection, as a larger vertical diffusivity wherever dense water lies on light."""

from typing import TYPE_CHECKING

from modesplit.models.ocean.processes.base import Effect, Process, Treatment
from modesplit.settings import Settings
from modesplit.settings.extension import Key
from modesplit.settings.units import Diffusivity

if TYPE_CHECKING:
    from modesplit.models.ocean.processes.conditions import Conditions, Rate


class Convection(Process):
    """`physics/density.py` finds the unstable interfaces, for the operator of vertical mixing."""

    name = "convection"
    keys = (
        Key(
            "physics.convective_diffusivity",
            Diffusivity,
            0.0,
            "Added vertical diffusivity where dense water lies on light.",
            before="velocity_x",
            ge=0,
        ),
    )
    example = {"physics.convective_diffusivity": 0.1}
    acts_on = ("tracers",)
    treatment = Treatment.STIFF
    effect = Effect.DECAY
    shared_operator = "vertical Laplacian"
    nonlinear = True
    has_adjoint = True
    can_be_linearised = True

    @property
    def damps_waves(self) -> bool:
        """Small waves do not overturn a stable stratification."""
        return False

    def rate(self, conditions: "Conditions") -> "Rate":
        """Any interface may become unstable before the step is next adapted."""
        return self.coefficient(conditions.settings) * conditions.vertical_laplacian()

    def memory(self, settings: Settings, fields: int) -> int:
        return 1


PROCESS = Convection()
