"""The pressure gradient of the density field, ∂u/∂t = −∇φ, which carries internal waves."""

from typing import TYPE_CHECKING

from modesplit.models.ocean.processes.base import Effect, Process, Treatment
from modesplit.settings import Settings, Staggering

if TYPE_CHECKING:
    from modesplit.models.ocean.processes.conditions import Conditions, Rate


class InternalWaves(Process):
    """The momentum sweep holds it, with the operators of `dynamics/pressure.py`."""

    name = "internal waves"
    acts_on = ("momentum", "tracers")
    treatment = Treatment.STEPPER
    treatment_key = "pressure"
    effect = Effect.OSCILLATION
    adjoint_needs = {"physics.pressure_gradient": ("trapezoidal",)}
    has_adjoint = True
    can_be_linearised = True

    def is_set(self, settings: Settings) -> bool:
        return True

    def rate(self, conditions: "Conditions") -> "Rate":
        """The A grid's differences span two cells, which halves its highest frequency."""
        factor = 2 if conditions.geometry.mesh.staggering is Staggering.C else 1
        return factor * conditions.internal_speed * conditions.inverse_spacing


PROCESS = InternalWaves()
