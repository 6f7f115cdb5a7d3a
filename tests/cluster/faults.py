"""Preloaded by Dask workers in the tests, to give them the fault that $FAULT names."""

import inspect
import os
import time
from pathlib import Path

HALFWAY_MARK = "halfway"


def dask_setup(worker):
    fault = os.environ["FAULT"]
    if fault == "all late" or (fault == "one late" and worker.name.endswith("-1")):
        time.sleep(3600)
    if fault in ("crawl", "crash"):
        from modesplit.runs import execution

        execution.run_to_file = _with_fault(execution.run_to_file, fault)


def _with_fault(run_to_file, fault):
    """One member crashes, or all but stands still from halfway on."""

    def run(settings, *arguments, **options):
        given = inspect.signature(run_to_file).bind(settings, *arguments, **options).arguments
        if (settings.time.dt, settings.time.filter) == (0.2, "ra"):
            given["progress"] = _crash if fault == "crash" else _crawl
        return run_to_file(**given)

    return run


def _crash(_share):
    raise ZeroDivisionError("the solver crashed")


def _crawl(share):
    if share >= 0.5:
        Path(HALFWAY_MARK).touch()
        time.sleep(2)
