"""The events that a run's settings ask for, and the steps and records that follow from them."""

from collections import Counter
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from modesplit.errors import InputError
from modesplit.settings import Settings, Time
from modesplit.stepping.clock import count_steps, to_seconds, to_ticks
from modesplit.stepping.scheduler import Process, Scheduler, timetable
from modesplit.system import input_limits

RECORDS = "output.interval"
MEANS = "output.mean_interval"
SERIES = "output.series_interval"
PHYSICS = "time.physics_interval"
_SHORTEST_SECONDS = 1e-15

# For each key that ends steps, its interval or its list of times.
Schedules = tuple[tuple[str, float | tuple[float, ...] | None], ...]


class Timeline(NamedTuple):
    """A run with fixed steps. `times` holds each process's turns, by the key that sets them."""

    steps: int
    shortest_step: float
    longest_step: float
    times: Mapping[str, list[float]]


def schedules_of(settings: Settings, has_effect: Callable[[str], bool]) -> Schedules:
    """The events that the settings ask for. Refuses a run that could never finish."""
    time, output = settings.time, settings.output
    optional = {
        MEANS: output.mean_interval,
        SERIES: output.series_interval,
        PHYSICS: time.physics_interval if has_effect(PHYSICS) else None,
    }
    schedules = ((RECORDS, output.interval), *(s for s in optional.items() if s[1] is not None))
    check_interval("time.end", time.end, time.end)
    check_interval("time.dt", time.dt, time.end, input_limits.STEPS)
    for key in ("time.stiff_substeps", "free_surface.substeps"):
        if isinstance(count := settings.value(key), int) and has_effect(key):
            input_limits.check_substeps(key, count, max(1.0, time.end / time.dt))
    for key, schedule in schedules:
        if isinstance(schedule, float):
            check_interval(key, schedule, time.end)
    return schedules


def processes_of(schedules: Schedules) -> list[Process]:
    """The processes that end steps, named by their keys."""
    return [
        Process(key, timetable(schedule), at_start=key != MEANS, at_end=True)
        for key, schedule in schedules
    ]


def foretell(schedules: Schedules, time: Time) -> Timeline:
    """The steps and records of a run. An adaptive run takes at least these steps."""
    gaps, times = _events(schedules, time.end)
    counts = {gap: count_steps(to_seconds(gap), time.dt) for gap in gaps}
    lengths = [to_seconds(gap, count) for gap, count in counts.items()]
    return Timeline(sum(gaps[gap] * counts[gap] for gap in gaps), min(lengths), max(lengths), times)


def step_times(schedules: Schedules, time: Time) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A fixed-step run's time levels, the steps between them, and which of those end on events."""
    scheduler = Scheduler(processes_of(schedules), to_ticks(time.end))
    times, lengths = [np.zeros(1)], []
    while not scheduler.finished:
        start, stop = scheduler.now, scheduler.upcoming
        count = count_steps(to_seconds(stop - start), time.dt)
        times.append(np.linspace(to_seconds(start), to_seconds(stop), count + 1)[1:])
        lengths.append(np.full(count, to_seconds(stop - start, count)))
        list(scheduler.arrive())
    events = np.zeros(sum(map(len, lengths)), bool)
    events[np.cumsum([*map(len, lengths)]) - 1] = True
    return np.concatenate(times), np.concatenate(lengths), events


def check_interval(
    key: str, interval: float, end: float, most: input_limits.InputLimit = input_limits.RECORDS
) -> None:
    """Refuse an interval that is too short for the run, or for the clock."""
    if end / interval > most.value * (1 + 1e-9):
        raise InputError(
            f"{key}: {interval:g} s fits {end / interval:.3g} times into time.end, {end:g} s; "
            f"check its unit. {most.refusal('That is')}"
        )
    if interval < _SHORTEST_SECONDS:
        raise InputError(f"{key}: the clock needs at least {_SHORTEST_SECONDS:g} s")


@lru_cache(maxsize=64)
def _events(schedules: Schedules, end: float) -> tuple[Counter[int], dict[str, list[float]]]:
    """How often each gap between events occurs, and each process's times."""
    scheduler = Scheduler(processes_of(schedules), to_ticks(end))
    gaps: Counter[int] = Counter()
    times = {key: [0.0] for key, _ in schedules}
    while not scheduler.finished:
        gaps[scheduler.upcoming - scheduler.now] += 1
        for call in scheduler.arrive():
            times[call.process.name].append(to_seconds(call.stop))
    return gaps, times
