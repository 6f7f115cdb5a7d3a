"""The stress of the wind, which accelerates the top layer: ∂u/∂t = τ / (ρ₀ h)."""

from modesplit.models.ocean.processes.base import Effect, Process, Treatment
from modesplit.settings import Settings
from modesplit.settings.extension import Key
from modesplit.settings.units import Stress


class WindStress(Process):
    """`physics/forcing.py` applies it, and counts its work."""

    name = "wind stress"
    keys = (
        Key(
            "forcing.tau_x",
            Stress,
            0.0,
            "Eastward wind stress. Uniform fluxes add to the file's or the case's.",
        ),
        Key("forcing.tau_y", Stress, 0.0, "Northward wind stress."),
    )
    example = {"forcing.tau_x": 0.1}
    acts_on = ("momentum",)
    treatment = Treatment.SOURCE
    effect = Effect.NONE
    forcing_fields = ("tau_x", "tau_y")
    has_adjoint = True
    can_be_linearised = True

    def is_set(self, settings: Settings) -> bool:
        return any(key.value(settings) for key in self.keys)

    def keys_without_effect(self, settings: Settings) -> set[str]:
        return set()


PROCESS = WindStress()
