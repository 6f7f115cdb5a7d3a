"""A bottom stress of ρ₀ r u."""

from typing import TYPE_CHECKING

from modesplit.models.ocean.processes.base import Treatment
from modesplit.models.ocean.processes.friction.bottom_stress import BottomStress
from modesplit.settings.extension import Key
from modesplit.settings.units import Speed

if TYPE_CHECKING:
    from modesplit.models.ocean.processes.conditions import Conditions, Rate


class LinearDrag(BottomStress):
    """It slows the lowest cell of a column, of thickness Δz, at the rate r/Δz."""

    name = "linear drag"
    keys = (
        Key(
            "physics.linear_drag",
            Speed,
            0.0,
            "Bottom stress per rho0 x velocity.",
            before="velocity_x",
            ge=0,
        ),
    )
    example = {"physics.linear_drag": 1e-3}

    def rate(self, conditions: "Conditions") -> "Rate":
        """Within the stiff term, it counts as if each cell were the lowest of its column."""
        coefficient = self.coefficient(conditions.settings)
        if self.treatment_in(conditions.settings) is Treatment.STIFF:
            return coefficient * conditions.geometry.tracer_cells.inverse_thickness
        return coefficient * conditions.inverse_bottom_thickness()


PROCESS = LinearDrag()
