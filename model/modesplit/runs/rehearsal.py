"""Compiling a run's kernels before the run itself starts."""

import numpy as np

from modesplit.configuration.resolved_run import AnyRun, resolve_run
from modesplit.driver.simulation import Simulation

# Enough for every stepper and filter to get past its start.
_REHEARSED_STEPS = 4


def compile_kernels(settings: AnyRun, threads: int = 1) -> None:
    """Fill the disk cache with the kernels of a run, by taking and measuring its first steps."""
    run = resolve_run(settings)
    timeline, courant = run.timeline, run.settings.time.courant
    with np.errstate(all="ignore"):
        simulation, dt = Simulation(run, threads), timeline.longest_step
        if courant and (rate := simulation.limiting_rate()) * dt > courant:
            dt = courant / rate
        uneven = courant or timeline.shortest_step < timeline.longest_step
        for step in [dt] * _REHEARSED_STEPS + [0.9 * dt] * bool(uneven):
            if not simulation.reason:
                simulation.step(step)
