"""A constant diffusivity along the layers: ∂(hq)/∂t = ∇·(κ h ∇q)."""

from typing import TYPE_CHECKING

from modesplit.models.ocean.processes.base import Effect, Process, Treatment
from modesplit.settings.extension import Key
from modesplit.settings.units import Diffusivity

if TYPE_CHECKING:
    from modesplit.models.ocean.processes.conditions import Conditions, Rate


class HorizontalDiffusion(Process):
    """The tracer sweep takes its coefficient, and adds its flux to that of advection."""

    name = "horizontal diffusion"
    keys = (
        Key(
            "physics.horizontal_diffusivity",
            Diffusivity,
            0.0,
            "Laplacian diffusivity of tracers.",
            before="velocity_x",
            ge=0,
        ),
    )
    example = {"physics.horizontal_diffusivity": 10.0}
    acts_on = ("tracers",)
    treatment = Treatment.LAGGED
    effect = Effect.DECAY
    shared_operator = "horizontal Laplacian"
    has_adjoint = True
    can_be_linearised = True

    def rate(self, conditions: "Conditions") -> "Rate":
        return self.coefficient(conditions.settings) * conditions.horizontal_laplacian()


PROCESS = HorizontalDiffusion()
