"""Rivers: point sources of water, with its heat, salt and passive tracers."""

from modesplit.models.ocean.processes.base import Effect, Process, Treatment
from modesplit.settings import Settings
from modesplit.settings.coastal.rivers import reads_file

# The sweep reads one more value for each tracer, and that array is cleared before it.
_COST_PER_TRACER = 0.03


class RiverInflow(Process):
    """`rivers/` places them and gives their rates, and `physics/forcing.py` applies those.

    The water that a river pushes out of its cell counts in the rate of advection.
    """

    name = "river inflow"
    example = {"rivers": ({"i": 0, "j": 0, "discharge": 1.0},)}
    acts_on = ("tracers",)
    treatment = Treatment.SOURCE
    effect = Effect.NONE
    can_be_linearised = True

    def is_set(self, settings: Settings) -> bool:
        return bool(settings.rivers)

    def switched_off(self, settings: Settings) -> Settings:
        return settings.model_copy(update={"rivers": ()})

    def keys_without_effect(self, settings: Settings) -> set[str]:
        return set() if reads_file(settings.rivers) else {"forcing.river_file"}

    def skip_reason(self, settings: Settings) -> str | None:
        if settings.free_surface.is_rigid:
            return "rivers: no water can be added under a rigid lid (free_surface.method)"
        return None

    def memory(self, settings: Settings, fields: int) -> int:
        """Each tracer's rate, which is summed before the sweep."""
        return fields - 2

    def cost(self, settings: Settings, tracers: int) -> float:
        return _COST_PER_TRACER * tracers


PROCESS = RiverInflow()
