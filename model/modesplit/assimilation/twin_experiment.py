"""A twin experiment: observations of a run from a known start."""

import zlib

import numpy as np

from modesplit.assimilation.covariance import deviations_of
from modesplit.assimilation.horizontal_axes import lines_of
from modesplit.assimilation.observations import Observations
from modesplit.configuration.timeline import check_interval
from modesplit.errors import InputError
from modesplit.interface.problem import Problem
from modesplit.system import input_limits

_SHARE_OF_BACKGROUND_ERROR = 0.01


def planned_observations(problem: Problem) -> Observations:
    """Seeded times and places in the water, which no grid or step changes. Each value is as yet
    only its noise."""
    section, lines = problem.settings.assimilation, lines_of(problem)
    errors = deviations_of(problem, "observation_error") or {
        name: _SHARE_OF_BACKGROUND_ERROR * deviation
        for name, deviation in deviations_of(problem, "background_error").items()
    }
    count, times, parts = section.observation_count, _times(problem), []
    if count * len(errors) > input_limits.OBSERVATIONS.value:
        raise InputError(input_limits.OBSERVATIONS.refusal("assimilation.observation_count: makes"))
    for name, error in errors.items():
        # NumPy keeps this generator's stream the same in every release.
        random = np.random.RandomState([section.seed, zlib.crc32(f"{name} observed".encode())])
        noise, when = error * random.normal(size=count), random.uniform(size=count)
        time = (
            when * problem.settings.time.end
            if times is None
            else times[(when * len(times)).astype(int)]
        )
        y, x = _in_water(problem, random, count) if lines else np.zeros((2, count))
        field, line = np.full(count, problem.compared.index(name)), np.zeros(count, int)
        parts.append((field, time, y, x, noise, np.full(count, error), line))
    return Observations._make(map(np.concatenate, zip(*parts, strict=True)))


def _times(problem: Problem) -> np.ndarray | None:
    key, end = "assimilation.observation_interval", problem.settings.time.end
    if (schedule := problem.settings.assimilation.observation_interval) is None:
        return None
    if isinstance(schedule, tuple):
        times = np.array(schedule)
    else:
        check_interval(key, schedule, end)
        times = schedule * np.arange(1, max(1, int(end / schedule * (1 + 1e-9))) + 1)
    if not times.size or times[-1] > end * (1 + 1e-9):
        raise InputError(f"{key}: needs times from 0 to time.end, which is {end:g} s")
    return times


def _in_water(problem: Problem, random: np.random.RandomState, count: int) -> np.ndarray:
    lines, wet = lines_of(problem).values(), problem.wet(problem.compared[0])
    found = np.zeros((2, 0))
    while found.shape[1] < count:
        tried = np.array([line.edge + line.length * random.uniform(size=count) for line in lines])
        cells = tuple(line.cell_of(own) for line, own in zip(lines, tried, strict=True))
        found = np.hstack([found, tried[:, wet[cells]]])
    return found[:, :count]
