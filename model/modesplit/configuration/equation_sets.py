"""From a run to the problem that it poses, by way of its case."""

from modesplit.configuration.resolved_run import AnyRun, resolve_run
from modesplit.errors import InputError
from modesplit.interface.problem import Problem
from modesplit.parallel import ALONE, Team


def problem_of(settings: AnyRun, team: Team = ALONE) -> Problem:
    """The description of a run, or of this rank's share of it."""
    run = resolve_run(settings)
    if team.size > 1 and run.settings.assimilation.is_on:
        raise InputError(f"assimilation: is not shared. Run it on one rank, not {team.size}")
    if team.size > 1 and (reason := run.equation_set.indivisible_reason(run.settings)):
        raise InputError(f"{reason}. Run it on one rank, not {team.size}")
    return run.case.problem(run.settings, team)


def reason_against_prediction(settings: AnyRun) -> str | None:
    """Why the step may not be linearised, if a process that is on does not say that it may."""
    for process in resolve_run(settings).processes:
        if not process.can_be_linearised:
            return (
                f"{process.keys[0].name if process.keys else 'case'}: {process.name} cannot be "
                "linearised, so no limit is predicted; set analysis.search to find it by running"
            )
    return None
