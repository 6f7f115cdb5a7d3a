"""Seconds per step of the matched set-up, with its checks and without output."""

import os
import statistics
import time

from benchmarks.experiments import Changes, matched
from benchmarks.probes import READY, answer
from modesplit.driver.simulation import Simulation
from modesplit.parallel.launch import launched_team

_WARM_UP_STEPS = 10
_BATCHES, _BATCH_SECONDS = 7, 0.2
_STEPS_BETWEEN_INSPECTIONS, _MOST_INSPECTIONS = 8, 40


def warm_up(simulation: Simulation) -> int:
    """Get past the start and the compiling. Returns the steps for a batch, alike on all ranks."""
    _take(simulation, _WARM_UP_STEPS)
    seconds = simulation.problem.block.team.largest(_take(simulation, 2))
    inspections = round(_BATCH_SECONDS / seconds / _STEPS_BETWEEN_INSPECTIONS)
    if inspections == 0:
        return _STEPS_BETWEEN_INSPECTIONS // 2
    return _STEPS_BETWEEN_INSPECTIONS * min(inspections, _MOST_INSPECTIONS)


def seconds_per_step(simulation: Simulation, steps: int) -> float:
    """The median of some batches of steps."""
    return statistics.median(_take(simulation, steps) for _ in range(_BATCHES))


def _take(simulation: Simulation, steps: int) -> float:
    dt, began = simulation.settings.time.dt, time.perf_counter()
    for _ in range(steps):
        simulation.step(dt)
    if simulation.reason:
        raise SystemExit(f"unstable: {simulation.reason}")
    return (time.perf_counter() - began) / steps


def measure(changes: Changes, threads: int = 1, wait: bool = False) -> float | None:
    """With `wait`, it says when it is ready and starts timing at the next line of its input."""
    team = launched_team()
    if team.size > 1 and hasattr(os, "sched_setaffinity"):
        cores = sorted(os.sched_getaffinity(0))
        os.sched_setaffinity(0, [cores[team.rank % len(cores)]])
    # The amplitude is sampled in a run's second half, which is no part of a step.
    simulation = Simulation(matched({**changes, "time.end": "10000 days"}), threads, team)
    steps = warm_up(simulation)
    if wait:
        input(f"{READY}\n")
    seconds = team.largest(seconds_per_step(simulation, steps))
    return seconds if team.leads else None


if __name__ == "__main__":
    answer(measure)
