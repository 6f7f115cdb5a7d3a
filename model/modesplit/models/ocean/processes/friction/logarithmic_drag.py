"""A quadratic bottom stress whose coefficient follows from the law of the wall."""

from typing import TYPE_CHECKING

from modesplit.models.ocean.physics.wall_law import drag_coefficient
from modesplit.models.ocean.processes.friction import quadratic_drag
from modesplit.models.ocean.processes.friction.bottom_stress import BottomStress
from modesplit.settings.extension import Key
from modesplit.settings.units import Length

if TYPE_CHECKING:
    from modesplit.models.ocean.processes.conditions import Conditions, Rate


class LogarithmicDrag(BottomStress):
    """C = (κ / ln(z/z₀))² at the height z of the lowest centre, and at least `bottom_drag`."""

    name = "logarithmic drag"
    keys = (
        Key(
            "physics.bottom_roughness",
            Length,
            0.0,
            "Roughness length of a logarithmic drag, whose least coefficient is bottom_drag.",
            before="velocity_x",
            ge=0,
        ),
    )
    example = {"physics.bottom_roughness": 0.005}
    nonlinear = True
    has_adjoint = False

    def rate(self, conditions: "Conditions") -> "Rate":
        """What the thinnest cell on the bottom adds to the rate of the quadratic drag."""
        settings, team = conditions.settings, conditions.geometry.mesh.team
        thinnest = 1 / team.largest(conditions.inverse_bottom_thickness())
        largest = drag_coefficient(thinnest, self.coefficient(settings))
        added = max(largest - quadratic_drag.PROCESS.coefficient(settings), 0.0)
        return 2 * added * conditions.flow.bottom_flushing()


PROCESS = LogarithmicDrag()
