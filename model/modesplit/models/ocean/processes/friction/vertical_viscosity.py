"""A constant vertical viscosity: ∂u/∂t = ∂z(νz ∂z u)."""

from typing import TYPE_CHECKING

from modesplit.models.ocean.processes.base import Effect, Process, Treatment
from modesplit.settings.extension import Key
from modesplit.settings.units import Diffusivity

if TYPE_CHECKING:
    from modesplit.models.ocean.processes.conditions import Conditions, Rate


class VerticalViscosity(Process):
    """The tridiagonal operator of `physics/vertical_mixing.py` takes its coefficient."""

    name = "vertical viscosity"
    keys = (
        Key(
            "physics.vertical_viscosity",
            Diffusivity,
            0.0,
            "Vertical viscosity.",
            before="slip",
            ge=0,
        ),
    )
    example = {"physics.vertical_viscosity": 1e-3}
    acts_on = ("momentum",)
    treatment = Treatment.STIFF
    effect = Effect.DECAY
    shared_operator = "vertical Laplacian"
    has_adjoint = True
    can_be_linearised = True

    def rate(self, conditions: "Conditions") -> "Rate":
        return self.coefficient(conditions.settings) * conditions.vertical_laplacian()


PROCESS = VerticalViscosity()
