"""One run, from its settings to its member file."""

import os
import tempfile
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from modesplit.configuration.experiment import input_paths, load
from modesplit.configuration.relevance import idle_keys, idle_notice, skip_reason
from modesplit.configuration.resolved_run import AnyRun, ResolvedRun, resolve_run
from modesplit.configuration.timeline import processes_of
from modesplit.driver.actions import Action, schedule
from modesplit.driver.loop import Loop
from modesplit.driver.recorder import Outcome
from modesplit.driver.simulation import Simulation
from modesplit.errors import InputError
from modesplit.io.checkpoints import Checkpoints, Owner
from modesplit.io.data_notes import hearing_notes, is_warning, to_logger
from modesplit.io.history import History, open_member, writing
from modesplit.parallel import ALONE, Team
from modesplit.runs.identity import checkpoint_key, this_code
from modesplit.runs.pinned_inputs import with_pinned_inputs
from modesplit.runs.planning import plan_here
from modesplit.settings import Settings
from modesplit.system.process_state import numba_threads_restored
from modesplit.system.resources import available_cores

if TYPE_CHECKING:
    import xarray as xr

__all__ = ["Outcome", "Simulation", "run", "run_to_file"]


def run(
    settings: str | os.PathLike[str] | Mapping[str, Any] | Settings,
    *,
    threads: int | None = None,
    actions: Iterable[Action] = (),
) -> "xr.Dataset":
    """Run an experiment file, dictionary or `Settings`, and return its history.

    No result is left on disk. An xarray object may stand for a data file, and a copy of it is then
    kept in the user's cache, so that the settings in the history can be run again.

    Parameters
    ----------
    settings
        The path of an experiment file, a dictionary of the same shape, or `Settings`.
    threads
        How many threads to use. By default it may use every core. The result does not depend on the
        number.
    actions
        Your own functions, each in an `Action`, which are called between steps.

    Returns
    -------
    xarray.Dataset
        The history. A run that blows up returns what it reached, with `status` "unstable" and a
        `reason` among its attributes. Each of `measures` becomes a variable; one that fails is NaN,
        and gives a warning.

    Raises
    ------
    InputError
        If the settings cannot be used.
    """
    resolved = resolve_run(load(settings))
    for line in plan_here(resolved, Path(tempfile.gettempdir())).notes:
        to_logger(line)
    if idle := idle_keys(resolved):
        warnings.warn(idle_notice(idle), stacklevel=2)
    with tempfile.TemporaryDirectory(prefix="modesplit-") as folder:
        path = Path(folder) / "run.nc"
        _write(resolved, path, threads or available_cores(), _unheard, _unheard, actions=actions)
        with open_member(path) as dataset:
            history = dataset.load()
        if resolved.settings.measures:
            from modesplit.plugins.single_run import with_listed_measures

            history = with_listed_measures(history, path, resolved.settings)
        return history


def run_to_file(
    settings: AnyRun,
    path: str | os.PathLike[str],
    threads: int = 1,
    log: Callable[[str], None] | None = None,
    progress: Callable[[float], None] | None = None,
    stop: Callable[[], bool] = lambda: False,
    team: Team = ALONE,
) -> Outcome:
    """Run, from a checkpoint beside the path if one matches, and write the member file.

    `progress` hears the share of the run that is done. `stop` is asked after every step; once it
    says so, the run saves a checkpoint and raises `StoppedError`. Every rank of the `team` must
    make this call.
    """
    resolved = resolve_run(settings)
    for key, file in input_paths(resolved.settings):
        if file == Path(path).resolve():
            raise InputError(f"{path}: is the run's own {key}; write the result elsewhere")
    with team.refusing_together():
        pinned = with_pinned_inputs(resolved.settings)
    if pinned is not resolved.settings:  # What is read from the files must be of that content.
        resolved = replace(resolved, settings=pinned)
    scheduled = pinned.checkpoint.interval is not None
    keys = checkpoint_key(resolved), checkpoint_key(resolved, as_released=True)
    owner = Owner(keys, this_code(), pinned.time.end)
    checkpoints = Checkpoints(Path(path).absolute(), owner, scheduled, team)
    listeners = log or (_only_warnings if team.leads else _unheard), progress or _unheard
    if reason := skip_reason(resolved):
        raise InputError(reason)
    outcome = _write(resolved, Path(path), threads, *listeners, checkpoints, stop=stop, team=team)
    checkpoints.finish()
    return outcome


def _write(
    resolved: ResolvedRun,
    path: Path,
    threads: int,
    log: Callable[[str], None],
    progress: Callable[[float], None],
    checkpoints: Checkpoints | None = None,
    actions: Iterable[Action] = (),
    stop: Callable[[], bool] = lambda: False,
    team: Team = ALONE,
) -> Outcome:
    settings = resolved.settings
    processes, scheduled = processes_of(resolved.schedules), schedule(actions, settings.time.end)
    with ExitStack() as stack, np.errstate(all="ignore"), numba_threads_restored(threads):
        with team.refusing_together():
            file = stack.enter_context(writing(path)) if team.leads else None
        fit = None
        if settings.assimilation.is_on:
            from modesplit.assimilation.fitting import fit_start

            # The run that follows is a small part of the work.
            fit, progress = fit_start(resolved, threads, log, progress, stop), _unheard
        with hearing_notes() as notes:
            simulation = Simulation(resolved, threads, team, fit.increments if fit else None)
        for line in notes:
            log(line)
        simulation.reason = fit.reason if fit else ""
        history = History(file, path, simulation.problem)
        loop = Loop(simulation, history, log, processes, scheduled, checkpoints, this_code())
        outcome = loop.run(progress, stop)
        if fit:
            history.add_assimilation(fit.results)
        return outcome


def _only_warnings(line: str) -> None:
    if is_warning(line):
        to_logger(line)


def _unheard(_news: object) -> None:
    pass
