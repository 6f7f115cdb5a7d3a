"""A constant horizontal viscosity: ∂u/∂t = ∇·(ν ∇u)."""

from typing import TYPE_CHECKING

from modesplit.models.ocean.processes.base import Effect, Process, Treatment
from modesplit.settings.extension import Key
from modesplit.settings.units import Diffusivity

if TYPE_CHECKING:
    from modesplit.models.ocean.processes.conditions import Conditions, Rate


class LaplacianViscosity(Process):
    """The momentum sweeps take its coefficient, and add its flux to that of advection."""

    name = "Laplacian viscosity"
    keys = (
        Key(
            "physics.horizontal_viscosity",
            Diffusivity,
            0.0,
            "Laplacian viscosity.",
            before="slip",
            ge=0,
        ),
    )
    example = {"physics.horizontal_viscosity": 10.0}
    acts_on = ("momentum",)
    treatment = Treatment.LAGGED
    effect = Effect.DECAY
    shared_operator = "horizontal Laplacian"
    feels_walls = True
    has_adjoint = True
    can_be_linearised = True

    def rate(self, conditions: "Conditions") -> "Rate":
        return self.coefficient(conditions.settings) * conditions.horizontal_laplacian()


PROCESS = LaplacianViscosity()
