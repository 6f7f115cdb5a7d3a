"""Smagorinsky's (1963) viscosity: ∂u/∂t = ∇·(ν ∇u), with ν = C² Δx Δy × the rate of strain."""

from typing import TYPE_CHECKING

from modesplit.models.ocean.processes.base import Effect, Process, Treatment
from modesplit.settings import Settings
from modesplit.settings.extension import Key
from modesplit.settings.units import Number

if TYPE_CHECKING:
    from modesplit.models.ocean.physics.explicit_term import ExplicitTerm
    from modesplit.models.ocean.processes.conditions import Conditions, Rate
    from modesplit.models.ocean.workspace import Workspace


class SmagorinskyViscosity(Process):
    """A viscosity that is found from the lagged flow in every move."""

    name = "Smagorinsky viscosity"
    keys = (
        Key(
            "physics.smagorinsky",
            Number,
            0.0,
            "C in the added viscosity C^2 x cell area x rate of strain.",
            before="slip",
            ge=0,
        ),
    )
    example = {"physics.smagorinsky": 0.2}
    acts_on = ("momentum",)
    treatment = Treatment.LAGGED
    treatment_key = "lateral_mixing"
    effect = Effect.DECAY
    shared_operator = "horizontal Laplacian"
    nonlinear = True
    feels_walls = True
    can_be_linearised = True

    def operator(self, work: "Workspace") -> "ExplicitTerm":
        from modesplit.models.ocean.physics.friction import EddyFriction

        return EddyFriction(work, self.coefficient(work.settings))

    def rate(self, conditions: "Conditions") -> "Rate":
        """A disturbance changes the strain too, and so feels up to twice the viscosity."""
        viscosity = conditions.flow.eddy_viscosity(self.coefficient(conditions.settings))
        return 2 * viscosity * conditions.horizontal_laplacian()

    def memory(self, settings: Settings, fields: int) -> int:
        """The viscosity, and the force on w."""
        return 1 + (not settings.physics.hydrostatic)


PROCESS = SmagorinskyViscosity()
