"""The zone in which `boundaries.method: relaxation` draws the layers to the outside's values."""

from typing import TYPE_CHECKING

from modesplit.models.ocean.processes.base import Effect, Process, Treatment
from modesplit.settings import Settings

if TYPE_CHECKING:
    from modesplit.models.ocean.processes.conditions import Conditions, Rate


class EdgeRelaxation(Process):
    """`boundaries/relaxation_zone.py` lays out its terms, and `physics/forcing.py` applies them."""

    name = "relaxation zone"
    acts_on = ("momentum", "tracers")
    treatment = Treatment.LAGGED
    effect = Effect.DECAY
    local = True

    def is_set(self, settings: Settings) -> bool:
        return bool(settings.domain.open_edges) and settings.boundaries.method == "relaxation"

    def keys_without_effect(self, settings: Settings) -> set[str]:
        """Each method has its own keys, and none matters without an open edge."""
        is_open = bool(settings.domain.open_edges)
        radiates = is_open and settings.boundaries.method == "radiation"
        effective = {
            "method": is_open,
            **dict.fromkeys(("inflow_time", "outflow_time"), radiates),
            **dict.fromkeys(("relaxation_time", "relaxation_width"), self.is_set(settings)),
        }
        return {f"boundaries.{key}" for key, has_effect in effective.items() if not has_effect}

    def rate(self, conditions: "Conditions") -> "Rate":
        return 1 / conditions.settings.boundaries.relaxation_time

    def memory(self, settings: Settings, fields: int) -> int:
        """The rates and the targets, and the shear that is wanted of u and of v."""
        return 2 * fields + 2


PROCESS = EdgeRelaxation()
