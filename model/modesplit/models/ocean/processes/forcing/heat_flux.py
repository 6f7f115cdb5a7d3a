"""Heat through the surface, which warms the top layer: ∂T/∂t = Q / (ρ₀ cp h)."""

from modesplit.models.ocean.processes.base import Effect, Process, Treatment
from modesplit.settings.extension import Key
from modesplit.settings.units import HeatFlux


class SurfaceHeating(Process):
    """`physics/forcing.py` applies it, and counts the heat that it supplies."""

    name = "heat flux"
    keys = (Key("forcing.heat_flux", HeatFlux, 0.0, "Heat into the ocean."),)
    example = {"forcing.heat_flux": 100.0}
    acts_on = ("tracers",)
    treatment = Treatment.SOURCE
    effect = Effect.NONE
    forcing_fields = ("heat_flux",)
    has_adjoint = True
    can_be_linearised = True


PROCESS = SurfaceHeating()
