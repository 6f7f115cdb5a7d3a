"""The pressure gradient of the free surface, ∂u/∂t = −g ∇η, which carries surface waves."""

from typing import TYPE_CHECKING

from modesplit.models.ocean.processes.base import Effect, Process, Treatment
from modesplit.settings import Settings

if TYPE_CHECKING:
    from modesplit.models.ocean.processes.conditions import Conditions, Rate


class SurfaceWaves(Process):
    """The methods in `free_surface/` step it, and the section `free_surface` holds their keys."""

    name = "surface waves"
    example = {"free_surface.method": "split_explicit"}
    acts_on = ("momentum",)
    treatment = Treatment.SURFACE
    effect = Effect.OSCILLATION
    has_adjoint = True
    can_be_linearised = True

    def is_set(self, settings: Settings) -> bool:
        return not settings.free_surface.is_rigid

    def rate(self, conditions: "Conditions") -> "Rate":
        return conditions.surface_frequency


PROCESS = SurfaceWaves()
