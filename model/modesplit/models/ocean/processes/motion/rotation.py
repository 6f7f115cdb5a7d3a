"""The Coriolis force: ∂u/∂t = −f × u."""

from typing import TYPE_CHECKING

from modesplit.models.ocean.processes.base import Effect, Process, Treatment
from modesplit.settings import Settings

if TYPE_CHECKING:
    from modesplit.models.ocean.processes.conditions import Conditions, Rate


class Rotation(Process):
    """The momentum sweep and the sub-cycle hold it. Its keys describe the planet, for any model."""

    name = "rotation"
    example = {"physics.f0": 1e-4}
    acts_on = ("momentum",)
    treatment = Treatment.STEPPER
    treatment_key = "rotation"
    effect = Effect.OSCILLATION
    has_adjoint = True
    can_be_linearised = True

    def is_set(self, settings: Settings) -> bool:
        # The processes are loaded with the settings, which the readers of files import.
        from modesplit.io.grids.reading import grid_of

        physics, grid = settings.physics, grid_of(settings)
        if grid and grid.coriolis_parameter is not None:
            return bool(grid.coriolis_parameter.any())
        if settings.grid.coordinates == "spherical" or (grid and grid.is_geographic):
            return bool(physics.rotation_rate)
        return bool(physics.f0 or physics.beta)

    def rate(self, conditions: "Conditions") -> "Rate":
        mesh = conditions.geometry.mesh
        return mesh.padded(abs(mesh.interior(mesh.coriolis_parameter())))


PROCESS = Rotation()
