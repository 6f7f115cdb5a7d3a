"""A run and a local cluster leave the user's process as docs/cluster.md says."""

import copy
import gc
import logging
import multiprocessing
import os
import resource
import signal
import subprocess
import sys
import warnings

import dask
import pytest
from distributed import Client

from modesplit_ensemble.cluster.local import local_pool

_SET_BY_DASK = ("MALLOC_TRIM_THRESHOLD_", "MKL_NUM_THREADS", "PYTHONHASHSEED", "__DASK_PARENT_PID")


def state():
    logger = logging.getLogger("distributed")
    return {
        "environment": dict(os.environ),
        "main": sys.modules["__main__"],
        "start method": multiprocessing.get_start_method(allow_none=True),
        "signals": [*map(signal.getsignal, signal.valid_signals())],
        "blocked": signal.pthread_sigmask(signal.SIG_BLOCK, []),
        "open files": resource.getrlimit(resource.RLIMIT_NOFILE),
        "collection": (gc.isenabled(), gc.get_threshold()),
        "warnings": list(warnings.filters),
        "dask": copy.deepcopy(dask.config.config),
        "log": [each.level for each in (logger, *logger.handlers)],
        "path": list(sys.path),
    }


@pytest.fixture
def open_start_method():
    before = multiprocessing.get_start_method(allow_none=True)
    multiprocessing.set_start_method(None, force=True)
    yield
    multiprocessing.set_start_method(before, force=True)


@pytest.mark.slow
@pytest.mark.usefixtures("open_start_method")
def test_a_local_cluster_changes_little_while_it_runs_and_leaves_nothing(monkeypatch):
    for name in _SET_BY_DASK:
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    before = state()
    with local_pool(2, 1) as pool:
        during = state()
        assert pool.call(lambda: os.environ["OMP_NUM_THREADS"]) == "1"
    assert state() == before
    assert {key for key in before if during[key] != before[key]} <= {"dask", "log", "path"}
    before["dask"]["distributed"]["deploy"]["lost-worker-timeout"] = "365d"
    assert during["dask"] == before["dask"]


@pytest.mark.slow
def test_the_users_own_client_stays_the_default_and_does_not_reach_our_workers():
    options = {"processes": False, "n_workers": 0, "dashboard_address": "127.0.0.1:0"}
    with Client(host="127.0.0.1", protocol="tcp", **options) as own, local_pool(1, 1) as pool:
        assert dask.base.get_scheduler() == own.get
        assert pool.call(lambda: dask.config.get("scheduler")) == "synchronous"


@pytest.mark.slow
def test_a_run_leaves_numbas_threads_and_the_choice_of_start_method():
    """In a new process, since Numba starts its threads only once."""
    program = """
import multiprocessing, numba, modesplit
settings = {"grid": {"nx": 8, "ny": 8, "nz": 2}, "time": {"dt": 60, "end": 60}}
modesplit.run(settings, threads=2)
multiprocessing.set_start_method("spawn")
print(numba.get_num_threads())
"""
    environment = os.environ | {"NUMBA_NUM_THREADS": "3", "NUMBA_DISABLE_JIT": "1"}
    assert subprocess.check_output([sys.executable, "-c", program], env=environment) == b"3\n"
