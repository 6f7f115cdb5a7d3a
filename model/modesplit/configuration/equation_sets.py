"""From settings to the problem that they pose, by way of their case."""

from modesplit.cases import CASES
from modesplit.errors import InputError
from modesplit.interface.problem import Problem
from modesplit.parallel import ALONE, Team
from modesplit.settings import Settings


def kind_of(settings: Settings) -> type[Problem]:
    """The equation set of a run. Nothing is built."""
    return CASES[settings.case].kind()


def problem_of(settings: Settings, team: Team = ALONE) -> Problem:
    """The description of a run, or of this rank's share of it."""
    if team.size > 1 and settings.assimilation.is_on:
        raise InputError(f"assimilation: is not shared. Run it on one rank, not {team.size}")
    if team.size > 1 and (reason := kind_of(settings).indivisible_reason(settings)):
        raise InputError(f"{reason}. Run it on one rank, not {team.size}")
    return CASES[settings.case].problem(settings, team)
