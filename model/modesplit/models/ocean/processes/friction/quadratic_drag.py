"""A bottom stress of ρ₀ C |u| u."""

from typing import TYPE_CHECKING

from modesplit.models.ocean.processes.base import Effect, Process, Treatment
from modesplit.settings.extension import Key
from modesplit.settings.units import Number

if TYPE_CHECKING:
    from modesplit.models.ocean.processes.conditions import Conditions, Rate


class QuadraticDrag(Process):
    """`BottomDrag` makes it the lower boundary condition of the vertical viscosity."""

    name = "quadratic drag"
    keys = (
        Key(
            "physics.bottom_drag",
            Number,
            0.0,
            "Quadratic drag coefficient.",
            before="velocity_x",
            ge=0,
        ),
    )
    example = {"physics.bottom_drag": 2.5e-3}
    acts_on = ("momentum",)
    treatment = Treatment.STIFF
    effect = Effect.DECAY
    nonlinear = True
    has_adjoint = True
    can_be_linearised = True

    def rate(self, conditions: "Conditions") -> "Rate":
        """It vanishes at rest. The adaptive step does not count what the flow adds to that."""
        return 0.0


PROCESS = QuadraticDrag()
