"""The definition of each substepper, from which all that depends on the choice follows.

Checking an experiment reads these without loading Numba, so each loads its kernels as it is built.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from modesplit.models.ocean.free_surface.multistep_rules import LEAPFROG, ab3_am4, ab3_am4_limit
from modesplit.settings import FreeSurface, Staggering

if TYPE_CHECKING:
    from modesplit.models.ocean.free_surface.sub_cycle import Substepper, Zeros


@dataclass(frozen=True)
class Definition:
    """A substepper's facts. A stage evaluates the equations once, and most substeps have one.

    Attributes
    ----------
    build
        Allocates the substepper.
    limit
        The largest stable ωΔτ.
    planes
        The number of horizontal fields that it allocates.
    keys
        The keys that only this substepper reads.
    fewest_substeps
        `substeps: auto` gives no fewer.
    stage_cost
        The counted cost of a stage, for each column of the grid.
    halo_cells
        The cells of a wide halo that a stage uses up.
    has_adjoint
        Whether `adjoint.ocean.sub_cycle` writes it out.
    """

    build: Callable[[FreeSurface, "Zeros"], "Substepper"]
    limit: Callable[[FreeSurface], float]
    planes: int
    keys: tuple[str, ...] = ()
    fewest_substeps: Callable[[FreeSurface], int] = lambda _settings: 1
    stage_cost: float = 0.35
    halo_cells: Mapping[Staggering, int] = field(
        default_factory=lambda: {Staggering.C: 1, Staggering.A: 2}
    )
    has_adjoint: bool = False


def _forward_backward(settings: FreeSurface, zeros: "Zeros") -> "Substepper":
    from modesplit.models.ocean.free_surface.forward_backward import ForwardBackward

    return ForwardBackward(zeros, settings.backward_weight)


def _multistep(settings: FreeSurface, zeros: "Zeros") -> "Substepper":
    from modesplit.models.ocean.free_surface.multistep import Multistep

    is_leapfrog = settings.substepper == "leapfrog"
    return Multistep(zeros, LEAPFROG if is_leapfrog else ab3_am4(settings.diffusion_alpha))


def _predictor_corrector(_settings: FreeSurface, zeros: "Zeros") -> "Substepper":
    from modesplit.models.ocean.free_surface.predictor_corrector import PredictorCorrector

    return PredictorCorrector(zeros)


SUBSTEPPERS = {
    "forward_backward": Definition(
        _forward_backward,
        limit=lambda settings: 2 / math.sqrt(1 + 2 * settings.backward_weight),
        planes=9,
        keys=("free_surface.backward_weight",),
        has_adjoint=True,
    ),
    "ab3_am4": Definition(
        _multistep,
        limit=lambda settings: ab3_am4_limit(settings.diffusion_alpha),
        planes=16,
        keys=("free_surface.diffusion_alpha",),
        # The two opening substeps do not damp, and with only one more the limit falls to 0.95.
        fewest_substeps=lambda settings: 4 if settings.diffusion_alpha else 1,
        has_adjoint=True,
    ),
    "leapfrog": Definition(_multistep, limit=lambda _settings: 1.0, planes=16, has_adjoint=True),
    "predictor_corrector": Definition(
        _predictor_corrector,
        limit=lambda _settings: 2.136,
        planes=13,
        # With fewer, the first substep can bring the limit down to 1.41.
        fewest_substeps=lambda _settings: 5,
    ),
}


def keys_of_substeppers(settings: FreeSurface) -> dict[str, bool]:
    """Whether each key of a substepper has an effect."""
    chosen = SUBSTEPPERS[settings.substepper].keys if settings.method == "split_explicit" else ()
    return {key: key in chosen for each in SUBSTEPPERS.values() for key in each.keys}
