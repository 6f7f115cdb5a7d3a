"""The blank quasi-geostrophic case, on which the others build."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from modesplit.cases.base import Case
from modesplit.interface.problem import Problem
from modesplit.interface.solutions import uses_only
from modesplit.models.qg_waves.parameters import QgParameters, parameters_of
from modesplit.models.qg_waves.relevance import check_basin
from modesplit.parallel import Team
from modesplit.settings import Section, Settings

if TYPE_CHECKING:
    from modesplit.models.qg_waves.problem import Points, QgProblem

SCHEME = {"filter": "ra", "startup": "euler", "stiff": "integrating_factor"}


class QgWaves(Case):
    """At rest, until a file or a perturbation starts it."""

    name: ClassVar[str] = "qg_waves"
    summary: ClassVar[str] = (
        "Quasi-geostrophic eddies with near-inertial waves, from your own start."
    )
    Parameters: ClassVar[type[Section]] = QgParameters
    fields = ("q", "psi", "u", "v", "vorticity", "energy_spectrum")
    periodic_beta_plane = True
    # The keys of physics and parameters that the exact solution accounts for.
    allowed_keys: ClassVar[frozenset[str]] = frozenset()
    defaults: ClassVar[dict[str, Any]] = {"physics": {"f0": 1e-4}, "time": SCHEME}

    def kind(self) -> "type[QgProblem]":
        from modesplit.models.qg_waves.problem import (
            QgProblem,  # Reading settings should stay quick.
        )

        return QgProblem

    def problem(self, settings: Settings, team: Team) -> Problem:
        formula = partial(self.solution, settings)
        allowed = uses_only(settings, self.allowed_keys, self.keys_without_effect(settings))
        return self.kind()(settings, formula, allowed and self.is_solved(settings), team)

    def fields_under(self, settings: Settings) -> tuple[str, ...]:
        of_waves = ("wave_real", "wave_imaginary", "wave_amplitude", "wave_spectrum")
        return (*self.fields, *of_waves) if parameters_of(settings).waves else self.fields

    def check(self, settings: Settings) -> Iterator[str]:
        return check_basin(settings)

    def is_solved(self, settings: Settings) -> bool:
        """Whether `solution` holds after the start, given that only allowed keys are set."""
        return False

    def solution(self, settings: Settings, at: "Points", time: float) -> dict[str, np.ndarray]:
        """Any of q or psi, wave_real and wave_imaginary. The rest are 0."""
        return {}


def check_resolved(settings: Settings, axis: str, waves: int) -> Iterator[str]:
    """Refuse a start that dealiasing would remove."""
    if (cells := settings.value(f"grid.n{axis}")) <= 3 * abs(waves):
        yield (
            f"grid.n{axis}: dealiasing would remove the starting wave, which needs at least "
            f"{3 * abs(waves) + 1} cells, got {cells}"
        )
