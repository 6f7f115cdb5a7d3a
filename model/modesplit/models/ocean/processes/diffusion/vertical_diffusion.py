"""A constant vertical diffusivity: ∂q/∂t = ∂z(κz ∂z q)."""

from typing import TYPE_CHECKING

from modesplit.models.ocean.processes.base import Effect, Process, Treatment
from modesplit.settings.extension import Key
from modesplit.settings.units import Diffusivity

if TYPE_CHECKING:
    from modesplit.models.ocean.processes.conditions import Conditions, Rate


class VerticalDiffusion(Process):
    """The tridiagonal operator of `physics/vertical_mixing.py` takes its coefficient."""

    name = "vertical diffusion"
    keys = (
        Key(
            "physics.vertical_diffusivity",
            Diffusivity,
            0.0,
            "Vertical diffusivity of tracers.",
            before="velocity_x",
            ge=0,
        ),
    )
    example = {"physics.vertical_diffusivity": 1e-4}
    acts_on = ("tracers",)
    treatment = Treatment.STIFF
    effect = Effect.DECAY
    shared_operator = "vertical Laplacian"
    has_adjoint = True
    can_be_linearised = True

    def rate(self, conditions: "Conditions") -> "Rate":
        return self.coefficient(conditions.settings) * conditions.vertical_laplacian()


PROCESS = VerticalDiffusion()
