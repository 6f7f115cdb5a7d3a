"""A constant horizontal viscosity: ∂u/∂t = ∇·(ν ∇u)."""

from modesplit.models.ocean.processes.mixing import HorizontalLaplacian
from modesplit.settings.extension import Key
from modesplit.settings.units import Diffusivity


class LaplacianViscosity(HorizontalLaplacian):
    """It acts along the layers, on u and v, and on w in a non-hydrostatic run."""

    name = "Laplacian viscosity"
    keys = (
        Key(
            "physics.horizontal_viscosity",
            Diffusivity,
            0.0,
            "Laplacian viscosity.",
            before="slip",
            ge=0,
        ),
    )
    example = {"physics.horizontal_viscosity": 10.0}
    acts_on = ("momentum",)
    feels_walls = True
    has_adjoint = True
    can_be_linearised = True


PROCESS = LaplacianViscosity()
