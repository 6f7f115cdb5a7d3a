"""The clusters' security, and the sharing of cores."""

import os
import stat

import psutil
import pytest
from distributed import Client, Security, get_client

from modesplit import resources
from modesplit_ensemble.cluster import mpi
from modesplit_ensemble.cluster.local import local_pool
from modesplit_ensemble.cluster.pool import ClusterError
from modesplit_ensemble.cores import WORK_WORTH_THREADS, share_cores
from modesplit_ensemble.request import MpiOptions


@pytest.mark.parametrize("ranks", [None, 2], ids=["local", "mpi"])
def test_a_cluster_listens_on_loopback_and_refuses_a_client_without_its_keys(tmp_path, ranks):
    log = tmp_path / "mpi.log"
    cluster = mpi.mpi_pool(MpiOptions(ranks=ranks), 1, log) if ranks else local_pool(1, 1)
    with cluster as pool:
        scheduler = pool.call(lambda: get_client().scheduler_info())
        (worker,) = scheduler["workers"].values()
        address = scheduler["address"]
        assert address.startswith("tls://127.0.0.1:")
        assert pool.call(os.getenv, "NUMBA_NUM_THREADS") == "1"
        ours = [psutil.Process(), *psutil.Process().children(recursive=True)]
        sockets = [each for process in ours for each in process.net_connections()]
        hosts = {each.laddr.port: each.laddr.ip for each in sockets if each.status == "LISTEN"}
        ports = [
            int(name.split(":")[-1]) for name in (address, worker["nanny"], *scheduler["workers"])
        ]
        ports += [server["services"]["dashboard"] for server in (scheduler, worker)]
        assert {hosts[port] for port in ports} == {"127.0.0.1"}
        modes = [stat.S_IMODE(key.parent.stat().st_mode) for key in tmp_path.glob("*/key.pem")]
        assert modes == ([0o700] if ranks else [])
        with pytest.raises(OSError, match=r"certificate|Timed out"):
            Client(address, security=Security.temporary(), timeout=1, set_as_default=False)


def test_an_mpi_job_that_cannot_start_is_reported_with_its_log(tmp_path, monkeypatch):
    monkeypatch.setattr(mpi, "find_mpiexec", lambda: "false")
    with (
        pytest.raises(ClusterError, match=r"ended early with status 1; see .*mpi\.log"),
        mpi.mpi_pool(MpiOptions(ranks=2), 1, tmp_path / "mpi.log"),
    ):
        pass
    assert [path.name for path in tmp_path.iterdir()] == ["mpi.log"]


@pytest.mark.parametrize(
    ("work", "chosen", "expected"),
    [
        ([WORK_WORTH_THREADS] * 30, None, (8, 1)),
        ([WORK_WORTH_THREADS] * 3, None, (3, 2)),
        ([1000] * 3, None, (3, 1)),
        ([1000] * 30, 3, (2, 3)),
        ([1000] * 30, 16, (1, 8)),
    ],
)
def test_workers_times_threads_never_exceeds_the_cores(work, chosen, expected):
    assert share_cores(work, 8, chosen) == expected


@pytest.mark.parametrize(
    ("files", "environment", "expected"),
    [
        ({"self": "0::/job", "job/cpu.max": "max 100000"}, {}, 64),
        ({"self": "0::/job/step", "job/cpu.max": "450000 100000"}, {}, 4),
        ({"self": "0::/", "cpu.max": "50000 100000"}, {}, 1),
        ({"self": "3:cpu:/", "cpu/cpu.cfs_quota_us": "300", "cpu/cpu.cfs_period_us": "100"}, {}, 3),
        ({}, {"SLURM_CPUS_ON_NODE": "16", "SLURM_CPUS_PER_TASK": "2"}, 16),
        ({}, {"SLURM_CPUS_ON_NODE": "16", "SLURM_CPUS_PER_TASK": "2", "SLURM_STEP_ID": "0"}, 2),
    ],
)
def test_available_cores_is_the_tightest_limit(tmp_path, monkeypatch, files, environment, expected):
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(content)
    monkeypatch.setattr(resources, "CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(resources, "CGROUP_MEMBERSHIP", tmp_path / "self")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    for name in [name for name in os.environ if name.startswith("SLURM_")]:
        monkeypatch.delenv(name)
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    assert resources.available_cores() == expected
