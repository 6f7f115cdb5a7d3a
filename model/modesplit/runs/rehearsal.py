"""Compiling a run's kernels before the run itself starts."""

import numpy as np

from modesplit.driver.simulation import Simulation
from modesplit.driver.timeline import foretell
from modesplit.settings import Settings

# Enough for every stepper and filter to get past its start.
_REHEARSED_STEPS = 4


def compile_kernels(settings: Settings, threads: int = 1) -> None:
    """Fill the disk cache with the kernels of a run, by taking and measuring its first steps."""
    timeline, courant = foretell(settings), settings.time.courant
    with np.errstate(all="ignore"):
        simulation, dt = Simulation(settings, threads), timeline.longest_step
        if courant and (rate := simulation.limiting_rate()) * dt > courant:
            dt = courant / rate
        uneven = courant or timeline.shortest_step < timeline.longest_step
        for step in [dt] * _REHEARSED_STEPS + [0.9 * dt] * bool(uneven):
            if not simulation.reason:
                simulation.step(step)
