"""A constant vertical viscosity: ∂u/∂t = ∂z(νz ∂z u)."""

from modesplit.models.ocean.processes.mixing import VerticalLaplacian
from modesplit.settings.extension import Key
from modesplit.settings.units import Diffusivity


class VerticalViscosity(VerticalLaplacian):
    """Bottom drag is its lower boundary condition."""

    name = "vertical viscosity"
    keys = (
        Key(
            "physics.vertical_viscosity",
            Diffusivity,
            0.0,
            "Vertical viscosity.",
            before="slip",
            ge=0,
        ),
    )
    example = {"physics.vertical_viscosity": 1e-3}
    acts_on = ("momentum",)
    has_adjoint = True
    can_be_linearised = True


PROCESS = VerticalViscosity()
