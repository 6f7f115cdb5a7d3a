"""What every case supplies."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from modesplit.interface.problem import Problem
from modesplit.models.ocean.initial.setup import Field, OceanSetup
from modesplit.models.ocean.processes import turbulence
from modesplit.models.ocean.processes.registry import processes_on
from modesplit.models.ocean.relevance import keys_idle_in_case, reason_over_bottom
from modesplit.parallel import Team
from modesplit.settings import Boundary, Section, Settings

if TYPE_CHECKING:
    from modesplit.models.ocean.problem import OceanProblem


class Case(ABC):
    """A named set-up: defaults for any setting, and typed parameters of its own."""

    name: ClassVar[str]
    summary: ClassVar[str]
    defaults: ClassVar[Mapping[str, Any]] = {}
    Parameters: ClassVar[type[Section]] = Section
    fields: ClassVar[tuple[str, ...]]  # What `output.variables` can name.
    periodic_beta_plane: ClassVar[bool] = False  # Whether the equations hold β, but never βy.

    @abstractmethod
    def kind(self) -> type[Problem]:
        """The equation set."""

    @abstractmethod
    def problem(self, settings: Settings, team: Team) -> Problem:
        """The description of a run."""

    def fields_under(self, settings: Settings) -> tuple[str, ...]:
        """The fields, with any that the settings add."""
        return self.fields

    def keys_without_effect(self, settings: Settings) -> set[str]:
        """The keys, or whole sections, that a run of this case ignores."""
        return self.kind().keys_without_effect(settings)

    def skip_reason(self, settings: Settings) -> str | None:
        """Why the case cannot be run with these schemes, if it cannot."""
        return self.kind().skip_reason(settings)

    def check(self, settings: Settings) -> Iterator[str]:
        """A line, "key: cause", for each setting that the case cannot start from."""
        yield from ()


class OceanCase(Case):
    """A set-up of the primitive equations. Fields are given on the moving layers."""

    fields = ("eta", "u", "v", "temperature", "w", "thickness", "stream_function")
    steady_forcing: ClassVar[bool] = True
    needs_plane: ClassVar[bool] = True
    needs_free_surface: ClassVar[bool] = False
    solved_under_lid: ClassVar[bool] = False  # Whether `is_solved` speaks for a rigid lid too.
    # The processes, by their names in the registry, under which the exact solution stays exact.
    allowed_processes: ClassVar[frozenset[str]] = frozenset()

    def kind(self) -> "type[OceanProblem]":
        from modesplit.models.ocean.problem import (
            OceanProblem,  # Reading settings should stay quick.
        )

        return OceanProblem

    def problem(self, settings: Settings, team: Team) -> Problem:
        return self.kind()(
            settings,
            self.depth(settings),
            OceanSetup(
                self.initial(settings),
                self.background(settings),
                lambda time: self.forcing(settings, time),
                self.steady_forcing,
                self.restoring(settings),
                outside=self.outside(settings),
                tide_pattern=lambda period: self.tide_pattern(settings, period),
            ),
            lambda time: self.exact(settings, time),
            team,
        )

    def fields_under(self, settings: Settings) -> tuple[str, ...]:
        added = *turbulence.FIELDS, *settings.physics.passive_tracers
        return (*self.fields, "salinity", "height", *added)

    def keys_without_effect(self, settings: Settings) -> set[str]:
        idle = keys_idle_in_case(
            settings, self.depth(settings) is not None, not self.steady_forcing
        )
        return super().keys_without_effect(settings) | idle

    def skip_reason(self, settings: Settings) -> str | None:
        if self.needs_plane and settings.grid.coordinates == "spherical":
            return f"grid.coordinates: the case {self.name} is set on a plane; use the case ocean"
        if self.needs_free_surface and settings.free_surface.is_rigid:
            return f"free_surface.method: {self.name} is a surface wave, which rigid_lid removes"
        uneven = self.depth(settings) is not None
        return super().skip_reason(settings) or reason_over_bottom(settings, uneven)

    def depth(self, settings: Settings) -> Field | None:
        """The depth at rest, 0 on land and at most domain.depth; None for a flat bottom."""
        return None

    def forcing(self, settings: Settings, time: float) -> dict[str, Field]:
        """The surface fluxes and body forces at a time; see `OceanSetup`."""
        return {}

    def restoring(self, settings: Settings) -> dict[str, Field]:
        """A rate and the targets towards which it restores; see `OceanSetup`."""
        return {}

    def outside(self, settings: Settings) -> dict[str, Field]:
        """Steady values beyond the open edges, where they are not the start's."""
        return {}

    def tide_pattern(self, settings: Settings, period: float) -> dict[str, Field]:
        """The complex amplitudes outside under a tide of 1 m; see `OceanSetup`."""
        return dict(OceanSetup().tide_pattern(period))

    def initial(self, settings: Settings) -> dict[str, Field]:
        """Any of eta, u, v and the tracers. The rest are 0, or their reference values."""
        return self.solution(settings, 0.0)

    def background(self, settings: Settings) -> dict[str, Field]:
        """The resting temperature that a linear run expands about; empty for the level means."""
        return {}

    def exact(self, settings: Settings, time: float) -> dict[str, Field] | None:
        """Eta, u, v and temperature at a time, or None if no formula holds for these settings."""
        if settings.free_surface.is_rigid and not self.solved_under_lid:
            return None
        if self.allows(settings) and self.is_solved(settings):
            return self.solution(settings, time)
        return None

    def allows(self, settings: Settings) -> bool:
        """Whether the set-up is the case's own, with no process on but the allowed ones."""
        on = {process.name for process in processes_on(settings)}
        return is_unaltered(settings) and on <= self.allowed_processes

    def is_solved(self, settings: Settings) -> bool:
        """Whether `solution` holds after the start, given that only allowed processes are on."""
        return False

    def solution(self, settings: Settings, time: float) -> dict[str, Field]:
        """The case's formula, whose value at time 0 is the start under any settings."""
        return {}


def is_unaltered(settings: Settings) -> bool:
    """Whether the start, the basin and the density are the case's own, and no file forces it."""
    return (
        settings.initial.file is None
        and settings.domain.bathymetry is None
        and settings.grid.coordinates == "cartesian"
        and settings.grid.file is None
        and settings.forcing.file is None
        and settings.boundaries.file is None
        and settings.physics.equation_of_state == "linear"
    )


def is_periodic(settings: Settings) -> bool:
    """Whether the domain is doubly periodic, and therefore an f-plane."""
    return settings.domain.x_boundary == settings.domain.y_boundary == Boundary.PERIODIC
