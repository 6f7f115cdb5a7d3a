"""Preloaded by Dask workers in the tests: members with certain steps crash, die or hang."""

import os
import signal
import time

from modesplit import simulation

run_to_file = simulation.run_to_file


def run_with_faults(settings, *arguments, **options):
    if settings.time.dt == 720:
        raise ZeroDivisionError("the solver crashed")
    if settings.time.dt == 900:
        os.kill(os.getpid(), signal.SIGKILL)
    if settings.time.dt == 1440:
        time.sleep(3600)
    return run_to_file(settings, *arguments, **options)


def dask_setup(worker):
    simulation.run_to_file = run_with_faults
