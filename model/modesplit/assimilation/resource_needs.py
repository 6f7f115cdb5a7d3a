"""What an assimilation reads and needs, which is known before it starts."""

import math
from typing import NamedTuple

from modesplit.assimilation.covariance import Covariance
from modesplit.assimilation.files.reading import read_observations
from modesplit.assimilation.observations import Observations, usable
from modesplit.assimilation.twin_experiment import planned_observations
from modesplit.interface.problem import Problem
from modesplit.models.ocean.free_surface.surface_waves import SurfaceWaves
from modesplit.models.ocean.problem import OceanProblem

CORRECTIONS_KEPT = 30
# Upper estimates. A step's tape and a checkpoint, in copies of the fields, and in Python's objects.
_COPIES_A_STEP, _OBJECT_BYTES_A_STEP = 24, 8000
_ROWS_A_SUBSTEP, _SUBSTEPS_A_STEP, _FORMULA_BYTES = 6, 4, 200_000
_BYTES_AN_OBSERVATION, _NUMBERS_A_STEP = 400, 6


class Needs(NamedTuple):
    """On top of the run's own."""

    memory_bytes: int
    disk_bytes: int
    description: str


def observations_of(problem: Problem) -> Observations:
    """The file's, or a twin's before its truth is added."""
    path = problem.settings.assimilation.observations
    return read_observations(path, problem) if path else planned_observations(problem)


def needs_of(problem: Problem, steps: int, dt: float) -> Needs:
    """Refuses observations and fields that do not fit the run."""
    section, covariance = problem.settings.assimilation, Covariance(problem)
    used = usable(observations_of(problem), problem)
    plane = 8 * math.prod(cells + 8 for cells in problem.block.cells)
    per_step = _COPIES_A_STEP * len(problem.compared) * plane + _OBJECT_BYTES_A_STEP
    memory = 2 * problem.memory_bytes + math.ceil(math.sqrt(steps)) * per_step
    if isinstance(problem, OceanProblem):
        waves = SurfaceWaves(problem.settings, problem.geometry, problem.geometry.mesh.zeros())
        memory += _SUBSTEPS_A_STEP * waves.substeps(dt) * (_ROWS_A_SUBSTEP * plane + _FORMULA_BYTES)
    memory += 8 * (2 * CORRECTIONS_KEPT + 10) * covariance.size + _BYTES_AN_OBSERVATION * used.size
    series = 8 * _NUMBERS_A_STEP * (steps + used.size)
    description = (
        f"fits {', '.join(covariance.deviations)} to {used.sum()} observations"
        f"{'' if section.observations else ' of a twin'}, in at most {section.iterations} "
        "iterations that each cost about five runs"
    )
    return Needs(memory + series, series + 2 * len(problem.compared) * plane, description)
