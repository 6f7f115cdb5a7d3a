"""From settings to the problem that they pose, by way of their case."""

from modesplit.cases import CASES
from modesplit.cases.base import OceanCase
from modesplit.errors import InputError
from modesplit.interface.problem import Problem
from modesplit.models.ocean.processes.base import Process
from modesplit.models.ocean.processes.registry import processes_on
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


def processes_of(settings: Settings) -> list[Process]:
    """The ocean's processes that the settings or the case turn on. Other equations have none."""
    if not isinstance(case := CASES[settings.case], OceanCase):
        return []
    supplied = {*case.forcing(settings, 0.0), *case.restoring(settings)}
    return [*dict.fromkeys([*processes_on(settings), *processes_on(settings, supplied)])]


def reason_against_prediction(settings: Settings) -> str | None:
    """Why the step may not be linearised, if a process that is on does not say that it may."""
    for process in processes_of(settings):
        if not process.can_be_linearised:
            return (
                f"{process.keys[0].name if process.keys else 'case'}: {process.name} cannot be "
                "linearised, so no limit is predicted; set analysis.search to find it by running"
            )
    return None
