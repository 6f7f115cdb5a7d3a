"""From settings to the problem that they pose, by way of their case."""

from modesplit.cases import CASES
from modesplit.problem import Problem
from modesplit.settings import Settings


def kind_of(settings: Settings) -> type[Problem]:
    """The equation set of a run. Nothing is built."""
    return CASES[settings.case].kind()


def problem_of(settings: Settings) -> Problem:
    """The description of a run."""
    return CASES[settings.case].problem(settings)
