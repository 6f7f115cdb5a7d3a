"""A Gaussian patch of tracer is carried along and spreads."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, ClassVar

from modesplit.cases.base import Case
from modesplit.interface.problem import Problem
from modesplit.models.transport.directions import check_sides
from modesplit.models.transport.parameters import TransportParameters
from modesplit.parallel import Team
from modesplit.settings import Settings

if TYPE_CHECKING:
    from modesplit.models.transport.problem import TransportProblem


class Transport(Case):
    """The flow and the diffusivity are zero until they are set."""

    name = "transport"
    summary = "Advection and diffusion of a tracer in two dimensions, by a uniform flow."
    Parameters, fields = TransportParameters, ("tracer",)
    defaults: ClassVar = {
        "grid": {"nx": 64, "ny": 64},
        "advection": {"tracer": "upwind1"},
        "time": {"stepper": "euler", "stiff": "explicit"},
    }

    def kind(self) -> "type[TransportProblem]":
        from modesplit.models.transport.problem import TransportProblem  # It loads SciPy.

        return TransportProblem

    def problem(self, settings: Settings, team: Team) -> Problem:
        return self.kind()(settings, team)

    def check(self, settings: Settings) -> Iterator[str]:
        return check_sides(settings)
