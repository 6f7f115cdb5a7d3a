"""What the viscosities and diffusivities that are given by one coefficient have in common."""

from typing import TYPE_CHECKING

from modesplit.models.ocean.processes.base import Effect, Process, Treatment

if TYPE_CHECKING:
    from modesplit.models.ocean.processes.conditions import Conditions, Rate


class HorizontalLaplacian(Process):
    """A sweep takes the coefficient, and adds its flux to that of advection."""

    treatment = Treatment.LAGGED
    treatment_key = "lateral_mixing"
    effect = Effect.DECAY
    shared_operator = "horizontal Laplacian"

    def rate(self, conditions: "Conditions") -> "Rate":
        return self.coefficient(conditions.settings) * conditions.horizontal_laplacian()


class VerticalLaplacian(Process):
    """The tridiagonal operator of `physics/vertical_mixing.py` takes the coefficient."""

    treatment = Treatment.STIFF
    effect = Effect.DECAY
    shared_operator = "vertical Laplacian"

    def rate(self, conditions: "Conditions") -> "Rate":
        return self.coefficient(conditions.settings) * conditions.vertical_laplacian()
