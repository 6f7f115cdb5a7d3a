"""Makes members misbehave, in the Dask workers that preload it or a Snakefile that imports it.

The variable FAULTS gives a fault for each time step, as JSON. Most strike 60% into the run.
"""

import json
import os
import signal
import time
from pathlib import Path

from modesplit.runs import execution

run_to_file = execution.run_to_file


def note(line):
    with (Path(os.environ["FAULT_MARKS"]) / "notes").open("a") as notes:
        print(line, file=notes)


def run_with_faults(settings, path, threads, log, progress, stop):
    fault = json.loads(os.environ["FAULTS"]).get(str(settings.time.dt))
    if fault == "crash":
        raise ZeroDivisionError("the solver crashed")
    if fault == "spoil":
        os.truncate(next(path.parent.glob("dt-0.05_*.nc")), 100)
        fault = None
    if fault == "note":
        note(f"start {settings.time.dt}")
        time.sleep(0.5)
        note(f"end {settings.time.dt}")
        fault = None
    done = [0]
    mark = Path(os.environ["FAULT_MARKS"]) / f"{fault}-{settings.time.dt}"

    def stop_with_faults():
        if fault is None or done[-1] < 0.6 or (fault == "die_once" and mark.exists()):
            return stop()
        mark.touch()
        if fault in ("die", "die_once"):
            os.kill(os.getpid(), signal.SIGKILL)
        while fault == "hang" or not stop():  # "linger" stays until it is told to stop.
            time.sleep(0.05)
        return True

    return run_to_file(settings, path, threads, log, done.append, stop_with_faults)


def dask_setup(worker=None):
    execution.run_to_file = run_with_faults
