"""What the tests of clusters share."""

import re
from contextlib import suppress
from pathlib import Path

import psutil
import xarray as xr
from tests.ensemble.conftest import wait_until

EXPERIMENT = """\
case: oscillation
time: {end: 200}
sweep: {time.dt: [0.1, 0.2], time.filter: [none, ra]}
"""
FAULTS = Path(__file__).with_name("faults.py")


def with_fault(name):
    """An environment in which Dask's workers show one of the faults of `faults.py`."""
    return {"DASK_DISTRIBUTED__WORKER__PRELOAD": repr([str(FAULTS)]), "FAULT": name}


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def wait_for_end(processes):
    """Well within the five minutes that ranks would wait for a driver that never comes."""
    wait_until(lambda: not any(map(is_alive, processes)), seconds=60)


def assert_same_comparison(one, other):
    xr.testing.assert_identical(*(each.drop_vars("stepping_seconds") for each in (one, other)))


def output_of(job):
    output = Path(f"modesplit-{job}.log").read_text()
    print(output)  # Pytest shows it if the test fails.
    assert "Traceback" not in output
    return output


def wait_while_running(slurm, job, condition):
    wait_until(lambda: condition() or slurm.field(job, "State") not in ("PENDING", "RUNNING"), 900)
    assert condition(), output_of(job)


def resumed_at(folder):
    """The model time from which the member that crawled went on."""
    (log,) = folder.results.glob("logs/dt-0.2_filter-ra_*.log")
    return float(re.search(r"resumed at t = ([\d.]+)", log.read_text())[1])
