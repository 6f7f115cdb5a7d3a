"""From settings to the problem that they pose."""

from modesplit.cases import CASES
from modesplit.ocean.problem import OceanProblem
from modesplit.ocean.setup import OceanSetup
from modesplit.problem import Problem
from modesplit.settings import Settings


def problem_of(settings: Settings) -> Problem:
    """The description of a run."""
    case = CASES[settings.case]
    return OceanProblem(
        settings,
        lambda: OceanSetup(case.initial(settings), case.background(settings)),
        lambda time: case.exact(settings, time),
    )
