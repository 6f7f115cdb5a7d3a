"""How Snakemake fills real workers: all of them, longest first, within memory, compiling once."""

import resource
import threading

import dask
import pytest
from distributed import LocalCluster

from modesplit.runs import execution
from modesplit_ensemble.cluster import attached

# Hundreds of workers in one process would spend all of its time watching themselves.
SELDOM = {
    "distributed.admin.system-monitor.interval": "1h",
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.admin.tick.interval": "1h",
    "distributed.admin.tick.limit": "2h",
    "distributed.worker.profile.enabled": False,
}


@pytest.mark.verify
def test_members_that_do_not_fit_together_take_turns_and_one_that_never_fits_fails(workspace):
    """An interpreter alone is planned at 262 MB."""
    workspace.write(sweep={"time.dt": [1200, 600], "grid.nx": [8, 40000]})
    faults = workspace.faults(dict.fromkeys([150.0, 600.0, 1200.0], "note"))
    output = workspace.modesplit("ensemble", "--memory", "300 MiB", status=1, environment=faults)
    expected = [f"{event} {dt}" for dt in (150.0, 600.0, 1200.0) for event in ("start", "end")]
    assert (workspace.path / "notes").read_text().splitlines() == expected
    comparison = workspace.comparison()
    assert (comparison.status.sel(nx=8) == "ok").all()
    for text in (output, *comparison.reason.sel(nx=40000).values):
        assert "of memory, and no node has more than 314.6 MB to give" in text


@pytest.mark.slow
@pytest.mark.parametrize("workers", [12, pytest.param(150, marks=pytest.mark.verify)])
def test_every_worker_of_a_large_cluster_gets_a_member_at_once(workspace, monkeypatch, workers):
    """The workers are threads of this process, and each waits for all the others, twice over."""
    everyone = threading.Barrier(workers, timeout=240)

    def meet(*_):
        everyone.wait()
        raise RuntimeError("all met")

    def as_own_process(dask_worker, capacity=attached._capacity):
        """Workers that share a process would be given one member at a time."""
        return capacity(dask_worker)._replace(process=id(dask_worker))

    monkeypatch.setattr(attached, "_capacity", as_own_process)
    monkeypatch.setattr(execution, "run_to_file", meet)
    monkeypatch.setattr("modesplit_ensemble.cluster.nodes.node_memory", lambda reusable: 2**50)
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    gammas = [(n + 1) / 10**4 for n in range(2 * workers - 1)]  # The reference makes up the number.
    workspace.write_oscillation(sweep={"time.gamma": gammas})
    with (
        dask.config.set(SELDOM),
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            processes=False,
            protocol="tcp",
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            memory_limit=0,
            silence_logs=50,
        ) as cluster,
    ):
        workspace.modesplit("ensemble", "--scheduler", cluster.scheduler_address, status=1)
    assert (workspace.comparison().reason == "RuntimeError: all met").all()


@pytest.mark.verify
def test_several_workers_and_an_empty_cache_compile_each_kernel_once(workspace):
    cache = workspace.path / "kernels"
    environment = {"MODESPLIT_CACHE": str(cache), "NUMBA_DEBUG_CACHE": "1", "PYTHONUNBUFFERED": "1"}
    workspace.write(sweep={"time.dt": [600, 900, 1200]})
    output = workspace.modesplit("ensemble", environment=environment)
    assert output.count("[cache] data saved") == len(list(cache.rglob("*.nbc"))) > 15
    assert (workspace.comparison().status == "ok").all()
