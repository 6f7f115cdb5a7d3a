"""Convection, as a larger vertical diffusivity wherever dense water lies on light."""

from modesplit.models.ocean.processes.mixing import VerticalLaplacian
from modesplit.settings import Settings
from modesplit.settings.extension import Key
from modesplit.settings.units import Diffusivity


class Convection(VerticalLaplacian):
    """`physics/density.py` finds the unstable interfaces.

    Its rate is that of an unstable cell, which any may become before the step is next adapted.
    """

    name = "convection"
    keys = (
        Key(
            "physics.convective_diffusivity",
            Diffusivity,
            0.0,
            "Added vertical diffusivity where dense water lies on light.",
            before="velocity_x",
            ge=0,
        ),
    )
    example = {"physics.convective_diffusivity": 0.1}
    acts_on = ("tracers",)
    nonlinear = True
    has_adjoint = True
    can_be_linearised = True

    @property
    def damps_waves(self) -> bool:
        """Small waves do not overturn a stable stratification."""
        return False

    def memory(self, settings: Settings, fields: int) -> int:
        return 1


PROCESS = Convection()
