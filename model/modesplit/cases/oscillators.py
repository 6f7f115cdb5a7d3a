"""The cases that have no grid. Each one's parameters are its system of equations."""

from collections.abc import Iterator
from typing import ClassVar

from modesplit.cases.base import Case
from modesplit.interface.problem import Problem
from modesplit.models.oscillators.coupled import CoupledPair
from modesplit.models.oscillators.lorenz import Lorenz
from modesplit.models.oscillators.oscillation import Oscillation
from modesplit.models.oscillators.problem import OscillatorProblem
from modesplit.models.oscillators.relaxation import Relaxation
from modesplit.parallel import Team
from modesplit.settings import Settings


class OscillatorCase(Case):
    """A set-up of a few ordinary differential equations."""

    def kind(self) -> type[Problem]:
        return OscillatorProblem

    def problem(self, settings: Settings, team: Team) -> Problem:
        return OscillatorProblem(settings)

    def check(self, settings: Settings) -> Iterator[str]:
        if settings.initial.file is not None:
            yield f"initial.file: the case {self.name} reads no file; its parameters set the start"


class OscillationCase(OscillatorCase):
    name = "oscillation"
    summary = "The oscillation equation, with optional damping and a source."
    Parameters, fields = Oscillation, Oscillation.names
    defaults: ClassVar = {"time": {"dt": 0.1, "end": 20}}


class RelaxationCase(OscillatorCase):
    name = "relaxation"
    summary = "Stiff relaxation: explicit Euler is stable only for dt up to twice the time scale."
    Parameters, fields = Relaxation, Relaxation.names
    defaults: ClassVar = {"time": {"dt": 0.1, "end": 5, "stepper": "euler", "stiff": "explicit"}}


class CoupledOscillatorsCase(OscillatorCase):
    name = "coupled_oscillators"
    summary = "A slow oscillator coupled to one up to a million times faster, as in a plasma."
    Parameters, fields = CoupledPair, CoupledPair.names
    defaults: ClassVar = {"time": {"dt": 0.05, "end": 10, "stepper": "rk4"}}


class LorenzCase(OscillatorCase):
    name = "lorenz63"
    summary = "Lorenz's three equations of convection: nonlinear and chaotic."
    Parameters, fields = Lorenz, Lorenz.names
    defaults: ClassVar = {"time": {"dt": 0.005, "end": 2, "stepper": "rk4", "stiff": "explicit"}}
