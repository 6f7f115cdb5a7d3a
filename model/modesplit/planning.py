"""What can be known of a run before it starts."""

import math
from collections.abc import Hashable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from modesplit.problems import problem_of
from modesplit.settings import FreeSurface, Settings
from modesplit.stepping.clock import count_steps, record_ticks, to_seconds

_INTERPRETER_BYTES = 250 * 2**20
_HEADER_BYTES = 64 * 2**10


class Plan(NamedTuple):
    """A run's size and cost. `times` are those of its records, and `limits` are for people."""

    cells: int
    steps: int
    dt_effective: float
    times: list[float]
    memory_bytes: int
    disk_bytes: int
    limits: dict[str, str]


def plan(settings: Settings) -> Plan:
    """Size up a run, and refuse its input files if they do not fit."""
    problem, output = problem_of(settings), settings.output
    ticks = record_ticks(output.interval, settings.time.end)
    gaps = [to_seconds(later - earlier) for earlier, later in pairwise(ticks)]
    counts = [count_steps(gap, settings.time.dt) for gap in gaps]
    dt = max(gap / count for gap, count in zip(gaps, counts, strict=True))

    def points(names: tuple[str, ...]) -> int:
        return sum(math.prod(len(problem.axes[a]) for a in problem.dimensions[n]) for n in names)

    disk = (
        _HEADER_BYTES + len(ticks) * points(problem.written) * np.dtype(output.precision).itemsize
    )
    disk += 0 if problem.writes_compared else 2 * 8 * points(problem.compared)
    memory = _INTERPRETER_BYTES + problem.memory_bytes
    times = [to_seconds(tick) for tick in ticks]
    return Plan(problem.cells, sum(counts), dt, times, memory, disk, problem.limits(dt))


def skip_reason(settings: Settings) -> str | None:
    """Why a combination of settings makes no sense, if it does not."""
    return None


def reference_settings(settings: Settings, dt: float) -> Settings:
    """The same problem with a second-order scheme, and records only at the start and the end.

    At α = 1/2, RAW is second order; its growth of (ωΔt)⁴/60 a step is far below its error.
    """
    scheme = {"dt": dt, "stepper": "leapfrog", "filter": "raw", "gamma": 0.1, "alpha": 0.5}
    output = {"interval": None, "variables": None, "precision": "float64"}
    reference = _changed(settings, time=scheme, output=output)
    return reference.model_copy(update={"free_surface": FreeSurface()})


def refined_settings(settings: Settings, factor: int) -> Settings:
    """The same run with finer cells and steps. A direction with one cell keeps it."""
    counts = {name: getattr(settings.grid, name) for name in ("nx", "ny", "nz")}
    grid = {name: count * factor for name, count in counts.items() if count > 1}
    return _changed(settings, grid=grid, time={"dt": settings.time.dt / factor})


def kernel_key(settings: Settings) -> Hashable:
    """Equal for runs that call the same kernels."""
    physics = settings.physics
    return (
        settings.free_surface.method,
        physics.linear,
        settings.time.filter == "none",
        "periodic" in (settings.domain.x_boundary, settings.domain.y_boundary),
        bool(physics.horizontal_viscosity or physics.horizontal_diffusivity),
        bool(physics.vertical_viscosity or physics.vertical_diffusivity),
    )


def compile_kernels(settings: Settings, threads: int = 1) -> None:
    """Fill the disk cache with the kernels of a run, by taking its first steps."""
    from modesplit.simulation import rehearse

    rehearse(settings, threads)


def _changed(settings: Settings, **sections: dict[str, Any]) -> Settings:
    changes = {name: getattr(settings, name).model_copy(update=to) for name, to in sections.items()}
    return settings.model_copy(update=changes)
