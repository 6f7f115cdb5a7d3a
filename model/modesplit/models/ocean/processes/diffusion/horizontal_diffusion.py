"""A constant diffusivity along the layers: ∂(hq)/∂t = ∇·(κ h ∇q)."""

from modesplit.models.ocean.processes.mixing import HorizontalLaplacian
from modesplit.settings import Settings
from modesplit.settings.extension import Key
from modesplit.settings.units import Diffusivity


class HorizontalDiffusion(HorizontalLaplacian):
    """Every tracer has the same diffusivity."""

    name = "horizontal diffusion"
    keys = (
        Key(
            "physics.horizontal_diffusivity",
            Diffusivity,
            0.0,
            "Laplacian diffusivity of tracers.",
            before="velocity_x",
            ge=0,
        ),
    )
    example = {"physics.horizontal_diffusivity": 10.0}
    acts_on = ("tracers",)
    has_adjoint = True
    can_be_linearised = True

    def is_set(self, settings: Settings) -> bool:
        return super().is_set(settings) and settings.value("physics.diffuse_along") == "layers"


PROCESS = HorizontalDiffusion()
