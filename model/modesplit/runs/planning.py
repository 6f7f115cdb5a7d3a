"""What can be known of a run before it starts."""

import math
from collections.abc import Hashable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from modesplit.configuration.equation_sets import problem_of
from modesplit.configuration.experiment import input_files
from modesplit.configuration.relevance import effective_values, skip_reason
from modesplit.configuration.resolved_run import AnyRun, ResolvedRun, resolve_run
from modesplit.configuration.timeline import MEANS, RECORDS, SERIES
from modesplit.driver.perturbation import perturbed_fields
from modesplit.errors import InputError
from modesplit.io.data_notes import hearing_notes, note
from modesplit.io.disk_arrays import LARGEST_IN_MEMORY_BYTES
from modesplit.parallel import ALONE, Team
from modesplit.runs.resource_checks import require_disk, require_memory, require_room_to_plan
from modesplit.settings import FreeSurface, Output, Settings, Statistics, Time
from modesplit.settings.assimilation import Assimilation

__all__ = [
    "Plan",
    "as_analysed",
    "kernel_key",
    "plan",
    "plan_here",
    "reference_settings",
    "refined_settings",
    "skip_reason",
]

_INTERPRETER_BYTES = 250 * 2**20
_HEADER_BYTES = 64 * 2**10
_SERIES_BYTES = 64
_LEVELS_IN_A_CHECKPOINT = 6
_KEPT_RECORDS = 3
_COPIES_FOR_MEANS = 4


class Plan(NamedTuple):
    """A run's size and cost. `limits`, and `notes` on its data files, are for people.

    `times` are those of its records, `mean_edges` those between which means are taken, and
    `series_times` are empty unless the series have their own. An adaptive run takes at least
    `steps` steps, of at most `dt_effective`.
    """

    cells: int
    steps: int
    dt_effective: float
    times: list[float]
    memory_bytes: int
    disk_bytes: int
    limits: dict[str, str]
    mean_edges: list[float]
    series_times: list[float]
    notes: tuple[str, ...] = ()


def plan(settings: AnyRun, team: Team = ALONE, promised_memory: int | None = None) -> Plan:
    """Size up a run, and refuse its input files if they do not fit."""
    run = resolve_run(settings)
    require_room_to_plan(run, team, promised_memory)
    with hearing_notes() as notes:
        return _plan(run, team)._replace(notes=tuple(notes))


def _plan(run: ResolvedRun, team: Team) -> Plan:
    settings, timeline, problem = run.settings, run.timeline, problem_of(run, team)
    perturbed_fields(problem)
    times, edges, series = (timeline.times.get(key, []) for key in (RECORDS, MEANS, SERIES))

    def points(names: tuple[str, ...]) -> int:
        return sum(math.prod(len(problem.axes[a]) for a in problem.dimensions[n]) for n in names)

    written, records = points(problem.written), len(times) + len(edges[1:])
    disk = _HEADER_BYTES + records * written * np.dtype(settings.output.precision).itemsize
    disk += 8 * sum(
        math.prod(len(problem.axes[axis]) for axis in own.dimensions)
        for own in problem.coordinates().values()
    )
    disk += _SERIES_BYTES * len(series or times)
    disk += 0 if problem.writes_compared else 2 * 8 * points(problem.compared)
    if settings.checkpoint.interval is not None:
        disk = 2 * disk + 8 * _LEVELS_IN_A_CHECKPOINT * points(problem.compared)
    sizes = (8 * points((name,)) for name in problem.compared)
    disk += _KEPT_RECORDS * sum(size for size in sizes if size > LARGEST_IN_MEMORY_BYTES)
    memory = _INTERPRETER_BYTES + problem.memory_bytes
    memory += _COPIES_FOR_MEANS * 8 * written if edges else 0
    if settings.statistics.is_on:
        from modesplit.statistics import resource_needs as statistics

        added = statistics.needs_of(problem)
        memory, disk = memory + added.memory, disk + added.result
        disk += 2 * added.checkpoint * (settings.checkpoint.interval is not None)
    if constituents := problem.constituents():
        size = 8 * (1 + 2 * len(constituents.names)) * points(("eta",))
        memory += _COPIES_FOR_MEANS * size
        disk += size * (1 + 2 * (settings.checkpoint.interval is not None))
        if notice := constituents.notice():
            note(notice)
    dt = timeline.longest_step
    limits = problem.limits(dt)
    if settings.assimilation.is_on:
        from modesplit.assimilation.resource_needs import needs_of

        needs = needs_of(problem, timeline.steps, dt)
        memory, disk = memory + needs.memory_bytes, disk + needs.disk_bytes
        limits["assimilation"] = needs.description
    return Plan(problem.cells, timeline.steps, dt, times, memory, disk, limits, edges, series)


def plan_here(settings: AnyRun, folder: Path, team: Team = ALONE) -> Plan:
    """Plan a run that is about to write in a folder, and refuse it unless it can."""
    run = resolve_run(settings)
    if reason := skip_reason(run):
        raise InputError(reason)
    planned = plan(run, team)
    with team.refusing_together():
        require_memory(planned.memory_bytes)
        require_disk(planned.disk_bytes, folder)
    return planned


def reference_settings(settings: Settings, dt: float, courant: float | None = None) -> Settings:
    """The same problem with its reference scheme, and records only at the start and the end.

    Nothing of the run's own time schemes is kept, so runs that differ only in those share a
    reference. It keeps the advection schemes, so that the run converges to it as the step shrinks.
    It also keeps the checkpoints, since it is the longest run of all, and a rigid lid.
    """
    is_rigid = settings.free_surface.is_rigid
    plain = settings.uncomposed().model_copy(
        update={
            "time": Time.model_validate(
                {"dt": dt, "end": settings.time.end, "filter": "none", "courant": courant}
            ),
            "precision": "float64",
            "free_surface": FreeSurface(method="rigid_lid") if is_rigid else FreeSurface(),
            "output": Output(directory=settings.output.directory),
            "statistics": Statistics(),
        }
    )
    return plain.changed(**resolve_run(plain).equation_set.reference_scheme(plain))


def refined_settings(settings: Settings, factor: int) -> Settings:
    """The same run with finer cells and steps. A direction with one cell keeps it."""
    if files := [key for key in input_files(settings) if not key.startswith("assimilation.")]:
        raise InputError(
            f"reference.refine: a finer run would make other fields of {files[0]} "
            "than the runs that it is to judge; remove one of the two"
        )
    counts = {name: getattr(settings.grid, name) for name in ("nx", "ny", "nz")}
    grid: dict[str, Any] = {name: count * factor for name, count in counts.items() if count > 1}
    if settings.grid.theta_s is not None and settings.grid.vstretching == 5 and "nz" in grid:
        raise InputError(
            "reference.refine: under grid.vstretching 5, finer layers do not divide the coarser "
            "ones; choose another stretching, or remove the refinement"
        )
    if settings.grid.thicknesses and "nz" in grid:
        grid["thicknesses"] = tuple(np.repeat(settings.grid.thicknesses, factor).tolist())
    for axis in "xy":
        if (widths := getattr(settings.grid, f"{axis}_widths")) and f"n{axis}" in grid:
            grid[f"{axis}_widths"] = tuple((np.repeat(widths, factor) / factor).tolist())
    finer = settings.changed(grid=grid, time={"dt": settings.time.dt / factor})
    return finer.model_copy(update={"statistics": Statistics()})


def as_analysed(settings: Settings) -> Settings:
    """In double precision, and without what acts at the start or between the steps."""
    fixed = {"mass_fixer": False, "courant": None, "physics_interval": None}
    plain = settings.changed(time=fixed, perturbation={"amplitude": 0.0})
    off = {"assimilation": Assimilation(), "statistics": Statistics()}
    return plain.model_copy(update={"precision": "float64", **off})


def kernel_key(settings: AnyRun) -> Hashable:
    """Equal for runs that call the same kernels, though not for all of them.

    It holds every choice, whether each count is one or more, and whether each amount is zero.
    """
    run = resolve_run(settings)
    timeline = run.timeline
    kinds = tuple(
        (key, _kind(value))
        for key, value in effective_values(run).items()
        if not key.startswith(("output.", "perturbation.", "assimilation.", "statistics."))
    )
    return kinds, timeline.shortest_step == timeline.longest_step


def _kind(value: Any) -> Hashable:
    if isinstance(value, str):
        return value
    return min(value, 2) if isinstance(value, int) else bool(value)
