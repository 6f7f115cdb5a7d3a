"""Fresh water through the surface, which raises η and dilutes the salt."""

from modesplit.models.ocean.processes.base import Effect, Process, Treatment
from modesplit.settings import Settings
from modesplit.settings.extension import Key
from modesplit.settings.units import Speed


class FreshwaterFlux(Process):
    """`physics/forcing.py` applies it, and counts the volume that it supplies."""

    name = "freshwater flux"
    keys = (Key("forcing.freshwater_flux", Speed, 0.0, "Fresh water into the ocean."),)
    example = {"forcing.freshwater_flux": 1e-7}
    acts_on = ("tracers",)
    treatment = Treatment.SOURCE
    effect = Effect.NONE
    forcing_fields = ("freshwater_flux",)
    has_adjoint = True
    can_be_linearised = True

    def skip_reason(self, settings: Settings) -> str | None:
        if not settings.free_surface.is_rigid:
            return None
        from modesplit.models.ocean.initial.start import file_holds

        cause = "no water can be added under a rigid lid"
        if self.is_on(settings):
            return f"forcing.freshwater_flux: {cause}"
        if file_holds(settings, "forcing.file", "freshwater_flux"):
            return f"forcing.file: it has a freshwater_flux, but {cause}"
        return None


PROCESS = FreshwaterFlux()
