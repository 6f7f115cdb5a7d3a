"""A band along the edges in which every layered field is restored to its start or its target."""

from typing import TYPE_CHECKING, Literal

from modesplit.models.ocean.processes.base import Effect, Process, Treatment
from modesplit.settings import Settings
from modesplit.settings.extension import Key
from modesplit.settings.units import Length, Timescale

if TYPE_CHECKING:
    from modesplit.models.ocean.processes.conditions import Conditions, Rate


class Sponge(Process):
    """`physics/restoring.py` lays out its rates, and `physics/forcing.py` applies them."""

    name = "sponge"
    keys = (
        Key(
            "forcing.sponge_width",
            Length,
            0.0,
            "Width of the sponge, where all layered fields are restored.",
            ge=0,
        ),
        Key(
            "forcing.sponge_time", Timescale, 86400.0, "Restoring time at the sponge's outer edge."
        ),
        Key(
            "forcing.sponge_edges",
            tuple[Literal["west", "east", "south", "north"], ...] | None,
            None,
            "Edges that have a sponge; null means every wall.",
        ),
    )
    example = {"forcing.sponge_width": 1e6, "forcing.sponge_edges": ("west",)}
    acts_on = ("momentum", "tracers")
    treatment = Treatment.LAGGED
    effect = Effect.DECAY
    local = True
    has_adjoint = True
    can_be_linearised = True

    def rate(self, conditions: "Conditions") -> "Rate":
        return conditions.sponge

    def memory(self, settings: Settings, fields: int) -> int:
        """The rates and the targets."""
        return 3 * fields


PROCESS = Sponge()
