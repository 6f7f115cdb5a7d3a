"""The distance between a run and a reference run or the exact solution."""

import json
import os
from collections.abc import Mapping

import numpy as np
import xarray as xr

from modesplit.configuration.equation_sets import problem_of
from modesplit.configuration.experiment import input_files, resolve
from modesplit.interface.distance import Distance, separation
from modesplit.interface.problem import Problem
from modesplit.io.history import COMPARED_GROUP, TIME_AXES, open_member
from modesplit.runs.regridding import at_centres, coarsen_to
from modesplit.settings import Settings

__all__ = [
    "Distance",
    "at_centres",
    "coarsen_to",
    "distances",
    "gaps",
    "has_exact_solution",
    "separation",
]

Member = str | os.PathLike[str] | xr.Dataset


def has_exact_solution(settings: Settings) -> bool:
    """Whether the case has a formula that holds under these settings. None knows another start."""
    return not _starts_elsewhere(settings) and problem_of(settings).has_exact_solution()


def _starts_elsewhere(settings: Settings) -> bool:
    return bool(settings.perturbation.amplitude) or settings.assimilation.is_on


def distances(
    member: Member, reference: Member | None, settings: Settings | None = None
) -> dict[str, Distance]:
    """How far a run ended from another, on the same grid or a finer one, or from the formula.

    The data files are those of `settings`, if given, since the paths that a run recorded may hold
    other data by now.
    """
    problem, time, own = _load(member, settings)
    centred = False
    if reference is None:
        exact = [problem.exact(moment) for moment in (0.0, time)]
        if exact[0] is None or exact[1] is None or _starts_elsewhere(problem.settings):
            raise ValueError("these settings have no exact solution")
        theirs = [exact[0], exact[1]]
    else:
        _, reference_time, other = _load(reference, settings)
        if not np.isclose(time, reference_time, rtol=1e-12, atol=0):
            raise ValueError(f"the run ended at {time} s and its reference at {reference_time} s")
        if centred := any(other[name].sizes != own[name].sizes for name in problem.compared):
            own = at_centres(own)
            other = coarsen_to(other, own)
        theirs = _records(other)
    ours = _records(own)
    return separation(
        problem.parts(ours[1], ours[0], centred), problem.parts(theirs[1], theirs[0], centred)
    )


def gaps(member: Member, other: Member, settings: Settings | None = None) -> tuple[float, float]:
    """How far apart two runs on one grid started and ended, in the norm of `error`.

    Both distances are relative to the size of the other run's final state, so that their ratio is
    the growth of the difference. They are NaN if that state is at rest. `settings` are as in
    `distances`.
    """
    problem, _, own = _load(member, settings)
    (our_start, our_end), (start, end) = _records(own), _records(_load(other, settings)[2])

    def from_the_end(fields: Mapping[str, np.ndarray]) -> float:
        distance = separation(problem.parts(fields, start), problem.parts(end, start))["error"]
        return np.nan if distance.absolute else distance.value

    displaced = {name: end[name] + (our_start[name] - start[name]) for name in end}
    return from_the_end(displaced), from_the_end(our_end)


def _load(member: Member, settings: Settings | None = None) -> tuple[Problem, float, xr.Dataset]:
    """A run's problem, its last time, and its first and last compared fields."""
    if isinstance(member, xr.Dataset):
        problem = _problem_in(member, settings)
        return problem, float(member.time[-1]), _ends(member[list(problem.compared)], member)
    with open_member(member) as dataset:
        problem, time = _problem_in(dataset, settings), float(dataset.time[-1])
        if problem.writes_compared:
            return problem, time, _ends(dataset[list(problem.compared)], dataset)
        with open_member(member, group=COMPARED_GROUP) as kept:
            return problem, time, _ends(kept.rename(record="time"), dataset)


def _ends(fields: xr.Dataset, history: xr.Dataset) -> xr.Dataset:
    axes = {name: history.variables[name] for name in history.indexes if name not in TIME_AXES}
    return fields.isel(time=[0, -1]).assign_coords(axes).load()


def _problem_in(dataset: xr.Dataset, settings: Settings | None) -> Problem:
    document = json.loads(dataset.attrs["settings"])
    if settings and settings.grid.file and document["grid"].get("file"):
        document["grid"]["file"] = str(settings.grid.file)  # Resolving reads it already.
    own = resolve(document)
    for key, files in input_files(settings).items() if settings else ():
        section, name = key.split(".")
        own = own.changed(**{section: {name: files}}) if own.value(key) else own
    return problem_of(own)


def _records(fields: xr.Dataset) -> list[Mapping[str, np.ndarray]]:
    return [{str(name): fields[name].values[record] for name in fields} for record in (0, 1)]
