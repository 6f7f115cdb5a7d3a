"""A viscosity that picks out the smallest scales: ∂u/∂t = −ν₄ ∇⁴u."""

from typing import TYPE_CHECKING

from modesplit.models.ocean.processes.base import Effect, Process, Treatment, velocities
from modesplit.settings import Settings
from modesplit.settings.extension import Key
from modesplit.settings.units import BiharmonicDiffusivity

if TYPE_CHECKING:
    from modesplit.models.ocean.physics.explicit_term import ExplicitTerm
    from modesplit.models.ocean.processes.conditions import Conditions, Rate
    from modesplit.models.ocean.workspace import Workspace


class BiharmonicViscosity(Process):
    """The Laplacian, applied twice."""

    name = "biharmonic viscosity"
    keys = (
        Key(
            "physics.biharmonic_viscosity",
            BiharmonicDiffusivity,
            0.0,
            "Biharmonic viscosity.",
            before="smagorinsky",
            ge=0,
        ),
    )
    example = {"physics.biharmonic_viscosity": 1e4}
    acts_on = ("momentum",)
    treatment = Treatment.LAGGED
    treatment_key = "lateral_mixing"
    effect = Effect.DECAY
    feels_walls = True
    has_adjoint = True
    can_be_linearised = True

    def operator(self, work: "Workspace") -> "ExplicitTerm":
        from modesplit.models.ocean.physics.friction import BiharmonicFriction

        return BiharmonicFriction(work, self.coefficient(work.settings))

    def rate(self, conditions: "Conditions") -> "Rate":
        return self.coefficient(conditions.settings) * conditions.horizontal_laplacian() ** 2

    def memory(self, settings: Settings, fields: int) -> int:
        return velocities(settings)


PROCESS = BiharmonicViscosity()
