"""Members that crash, workers that die, and nodes that are short of memory."""

import os
import re
import signal

import numpy as np
import pytest
from distributed import Client, LocalCluster, Nanny, get_worker

from modesplit_ensemble.cluster import pool as pools
from modesplit_ensemble.cluster.placement import Claim
from modesplit_ensemble.cluster.pool import ClusterError, WorkerLostError, WorkerPool

EXPERIMENT = {
    "output": {"interval": 0.2},
    "checkpoint": {"interval": 0.5},
    "sweep": {"time.dt": [0.02, 0.025, 0.05, 0.1]},
}


@pytest.mark.verify
@pytest.mark.parametrize("cluster", [("--cores", 1), ("--mpi", 3)], ids=["local", "mpi"])
def test_a_member_outlives_its_worker_unless_it_keeps_killing_them(
    workspace, new_workspace, cluster
):
    faults = workspace.faults({0.02: "die_once", 0.025: "crash", 0.05: "die"})
    workspace.write_oscillation(**EXPERIMENT)
    output = workspace.modesplit("ensemble", *cluster, status=1, environment=faults)
    assert "Failed: 2." in output
    comparison = workspace.comparison()
    assert comparison.status.values.tolist() == ["ok", "failed", "failed", "ok"]
    assert comparison.reason.sel(dt=0.025) == "ZeroDivisionError: the solver crashed"
    assert "worker died 3 times" in comparison.reason.sel(dt=0.05).item()
    assert np.isnan(comparison.error).values.tolist() == [False, True, True, False]
    assert "Traceback" in workspace.log("dt-0.025")
    assert len(set(re.findall(r"process \d+", workspace.log("dt-0.02")))) == 2
    assert "resumed at t = 0.5 s" in workspace.log("dt-0.02")
    assert not workspace.hidden_files()

    unbroken = new_workspace().write_oscillation(**EXPERIMENT)
    unbroken.collect()
    workspace.collect()
    workspace.assert_same_results(unbroken)


@pytest.mark.verify
def test_the_run_ends_with_its_last_worker(workspace):
    workspace.write_oscillation(**EXPERIMENT)
    faults = workspace.faults({0.025: "die"})
    output = workspace.modesplit("ensemble", "--mpi", 2, "--no-nanny", status=1, environment=faults)
    assert output.count("The cluster was lost") == 1
    assert workspace.comparison().status.values.tolist() == ["ok", "failed", "failed", "failed"]


def test_workers_that_never_return_are_dropped_until_none_is_left(monkeypatch):
    """The scheduler has Dask's defaults, under which it would wait for them for ever."""

    def die():
        os.kill(os.getpid(), signal.SIGKILL)

    class NeglectfulNanny(Nanny):
        async def instantiate(self):
            return self.status if self.process else await super().instantiate()

    monkeypatch.setattr(pools, "RETURN_SECONDS", 0.5)
    options = {"threads_per_worker": 1, "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        LocalCluster(n_workers=2, worker_class=NeglectfulNanny, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        pool = WorkerPool(client, cluster.workers)
        with pytest.raises(WorkerLostError):
            pool.call(die)
        assert len({pool.call(lambda: get_worker().name) for _ in range(4)}) == 1
        last, waiting = Claim(priority=2), Claim(priority=1)
        pool.enqueue([last, waiting])
        with pytest.raises(ClusterError):
            pool.run(last, die)
        assert waiting.decided.wait(120)
        with pytest.raises(ClusterError, match="every worker has died"):
            pool.run(waiting, os.getpid)
