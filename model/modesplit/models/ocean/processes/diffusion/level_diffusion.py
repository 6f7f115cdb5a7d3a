"""Horizontal diffusion along level surfaces, whatever the layers' slope."""

from typing import TYPE_CHECKING, Literal

from modesplit.models.ocean.processes.diffusion import horizontal_diffusion
from modesplit.models.ocean.processes.mixing import HorizontalLaplacian
from modesplit.settings import Settings
from modesplit.settings.extension import Key

if TYPE_CHECKING:
    from modesplit.models.ocean.physics.explicit_term import ExplicitTerm
    from modesplit.models.ocean.processes.conditions import Conditions, Rate
    from modesplit.models.ocean.workspace import Workspace

_COST_PER_TRACER = 0.25


class LevelDiffusion(HorizontalLaplacian):
    """It takes the place and the diffusivity of `HorizontalDiffusion`."""

    name = "diffusion along level surfaces"
    keys = (
        Key(
            "physics.diffuse_along",
            Literal["layers", "level_surfaces"],
            "layers",
            "The surfaces along which horizontal_diffusivity acts. With level_surfaces, sloping "
            "layers do not mix a resting stratification.",
            before="vertical_diffusivity",
        ),
    )
    example = {"physics.diffuse_along": "level_surfaces", "physics.horizontal_diffusivity": 10.0}
    acts_on = ("tracers",)
    can_be_linearised = True

    def is_set(self, settings: Settings) -> bool:
        return self.keys[0].value(settings) == "level_surfaces" and bool(_diffusivity(settings))

    def coefficient(self, settings: Settings) -> float:
        return _diffusivity(settings) if self.is_on(settings) else 0.0

    def keys_without_effect(self, settings: Settings) -> set[str]:
        return set() if _diffusivity(settings) else {self.keys[0].name}

    def switched_off(self, settings: Settings) -> Settings:
        """Without its diffusivity too, which would otherwise act along the layers."""
        return horizontal_diffusion.PROCESS.switched_off(super().switched_off(settings))

    def operator(self, work: "Workspace") -> "ExplicitTerm":
        from modesplit.models.ocean.physics.rotated_diffusion import RotatedDiffusion

        return RotatedDiffusion(work, self.coefficient(work.settings))

    def rate(self, conditions: "Conditions") -> "Rate":
        """It includes the diffusion across the layers, κ × slope², which is explicit too."""
        from modesplit.models.ocean.physics.rotated_diffusion import rotated_laplacian

        return self.coefficient(conditions.settings) * rotated_laplacian(conditions.geometry)

    def memory(self, settings: Settings, fields: int) -> int:
        """The heights, the distances between them, and each tracer's rate."""
        return fields

    def cost(self, settings: Settings, tracers: int) -> float:
        return _COST_PER_TRACER * tracers


def _diffusivity(settings: Settings) -> float:
    return float(horizontal_diffusion.PROCESS.keys[0].value(settings))


PROCESS = LevelDiffusion()
