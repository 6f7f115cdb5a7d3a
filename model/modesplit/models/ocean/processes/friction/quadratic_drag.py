"""A bottom stress of ρ₀ C |u| u."""

from typing import TYPE_CHECKING

from modesplit.models.ocean.processes.friction.bottom_stress import BottomStress
from modesplit.settings.extension import Key
from modesplit.settings.units import Number

if TYPE_CHECKING:
    from modesplit.models.ocean.processes.conditions import Conditions, Rate


class QuadraticDrag(BottomStress):
    """It slows the lowest cell of a column, of thickness Δz, at the rate C|u|/Δz."""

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
    nonlinear = True

    def rate(self, conditions: "Conditions") -> "Rate":
        """A disturbance along the flow changes |u| too, and so decays at 2C|u|/Δz."""
        return 2 * self.coefficient(conditions.settings) * conditions.flow.bottom_flushing()


PROCESS = QuadraticDrag()
