"""A constant vertical diffusivity: ∂q/∂t = ∂z(κz ∂z q)."""

from modesplit.models.ocean.processes.mixing import VerticalLaplacian
from modesplit.settings.extension import Key
from modesplit.settings.units import Diffusivity


class VerticalDiffusion(VerticalLaplacian):
    """Every tracer has the same diffusivity, and none diffuses through the surface or bottom."""

    name = "vertical diffusion"
    keys = (
        Key(
            "physics.vertical_diffusivity",
            Diffusivity,
            0.0,
            "Vertical diffusivity of tracers.",
            before="velocity_x",
            ge=0,
        ),
    )
    example = {"physics.vertical_diffusivity": 1e-4}
    acts_on = ("tracers",)
    has_adjoint = True
    can_be_linearised = True


PROCESS = VerticalDiffusion()
