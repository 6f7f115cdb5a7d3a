"""Whatever goes wrong, an MPI job ends promptly and says why."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import psutil
import pytest
from tests.cluster.support import is_alive, wait_for_end, with_fault
from tests.ensemble.conftest import wait_until

from modesplit_ensemble.cluster.allocation import allocated_ranks
from modesplit_ensemble.cluster.launcher import launcher_command
from modesplit_ensemble.cluster.mpi import mpi_cluster
from modesplit_ensemble.cluster.pool import ClusterError
from modesplit_ensemble.sweep.request import MpiOptions

# The default on one machine, and the one that a PBS job uses.
LAUNCHERS = [(), pytest.param(("mpiexec",), marks=pytest.mark.verify)]


@contextmanager
def leaving_nothing(folder):
    before = set(psutil.Process().children(recursive=True))
    started = set()
    yield lambda: started.update(set(psutil.Process().children(recursive=True)) - before)
    wait_for_end(started)
    assert not list(folder.glob(".cluster-*/key.pem"))


def set_fault(monkeypatch, name):
    for variable, value in with_fault(name).items():
        monkeypatch.setenv(variable, value)


@pytest.mark.slow
@pytest.mark.parametrize("launcher", LAUNCHERS)
def test_a_stale_file_is_ignored_signals_spare_the_worker_and_a_client_that_raises_ends_the_job(
    tmp_path, launcher
):
    (tmp_path / ".cluster-stale").mkdir()
    for stale in (tmp_path / "scheduler.json", tmp_path / ".cluster-stale" / "scheduler.json"):
        stale.write_text("an earlier run's")
    others = set(psutil.Process().children(recursive=True))

    def run_and_raise(note_processes):
        options = MpiOptions(ranks=1, inclusive=True, launcher=launcher)
        with mpi_cluster(options, 1, tmp_path / "mpi.log") as (pool, _):
            note_processes()
            assert pool.call(os.getenv, "NUMBA_NUM_THREADS") == "1"
            worker = pool.call(os.getpid)
            for process in set(psutil.Process().children(recursive=True)) - others:
                process.send_signal(signal.SIGUSR1)  # As a batch system may, to all of a job.
                process.send_signal(signal.SIGTERM)
            pool.call(time.sleep, 1)
            assert pool.call(os.getpid) == worker
            raise ZeroDivisionError

    with leaving_nothing(tmp_path) as note_processes, pytest.raises(ZeroDivisionError):
        run_and_raise(note_processes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"interface": "nothing0"}, "'nothing0' does not exist on"),
        ({"launcher": ("sh", "-c", "echo no such queue; exit 7")}, r"7; see .*mpi\.log\n  no such"),
        ({"launcher": ("sh", "-c", "sleep 3600"), "start_seconds": 1}, "without its scheduler"),
    ],
    ids=["interface", "launcher fails", "launcher hangs"],
)
def test_ranks_that_cannot_start_are_reported_with_the_cause(tmp_path, options, message):
    with (
        pytest.raises(ClusterError, match=message),
        mpi_cluster(MpiOptions(ranks=2, **options), 1, tmp_path / "mpi.log"),
    ):
        pass
    assert [path.name for path in tmp_path.iterdir()] == ["mpi.log"]


@pytest.mark.verify
def test_the_work_goes_on_without_a_late_worker(tmp_path, monkeypatch, capfd):
    set_fault(monkeypatch, "one late")
    options = MpiOptions(ranks=2, inclusive=True, start_seconds=60)
    with (
        leaving_nothing(tmp_path) as note_processes,
        mpi_cluster(options, 1, tmp_path / "mpi.log") as (pool, _),
    ):
        note_processes()
        assert (pool.size, pool.call(abs, -3)) == (1, 3)
    assert "without late workers: 1" in capfd.readouterr().out


@pytest.mark.verify
def test_a_job_whose_workers_never_come_ends_with_status_1(folder):
    options = ("--mpi", 2, "--start-timeout", "20 s")
    output = folder.modesplit("ensemble", *options, status=1, environment=with_fault("all late"))
    assert "The cluster did not start" in output
    assert not folder.member_times()


@pytest.mark.slow
@pytest.mark.parametrize("launcher", LAUNCHERS)
@pytest.mark.parametrize("fault", ["all late", pytest.param("crawl", marks=pytest.mark.verify)])
def test_the_ranks_end_when_the_driver_is_killed(folder, fault, launcher):
    command = ["modesplit", "ensemble", folder.file, "--mpi", 1, "--inclusive-workers"]
    command += [f"--launcher={program}" for program in launcher]
    sign = "halfway" if fault == "crawl" else "results/tiny/logs/.cluster-*/scheduler.json"
    with folder.start(*command, environment=with_fault(fault)) as driver:
        try:
            wait_until(lambda: driver.poll() is not None or list(folder.path.glob(sign)))
            ranks = psutil.Process(driver.pid).children(recursive=True)
            assert sum(map(is_alive, ranks)) >= 3
        finally:
            driver.send_signal(signal.SIGKILL)
    wait_for_end(ranks)


CHOOSE_INTERFACE = """
import json, socket, sys
from mpi4py.MPI import COMM_WORLD as world
from modesplit_ensemble.cluster.network import shared_interface
socket.gethostname = lambda: f"node{world.rank}"
cases = json.loads(sys.argv[1])
chosen = [world.gather(shared_interface(world, case[world.rank])) for case in cases]
if world.rank == 0:
    print(json.dumps(chosen))
"""


def test_nodes_agree_on_the_first_network_that_joins_them():
    """Two ranks stand for two nodes. On Linux, a call to any loopback address is from 127.0.0.1."""
    first = {"ib0": "127.0.0.1", "eth0": "127.0.0.2"}
    cases = [[first, {"ibs3": "127.0.0.1"}], [first, {"eth1": "127.0.0.3"}]]
    command = [*launcher_command(MpiOptions(ranks=2), 1), sys.executable, "-c", CHOOSE_INTERFACE]
    output = subprocess.check_output([*command, json.dumps(cases)], timeout=120)
    assert json.loads(output) == [["ib0", "ibs3"], [None, None]]


@pytest.mark.parametrize(
    ("environment", "threads", "ranks"),
    [
        ({"SLURM_JOB_CPUS_PER_NODE": "72(x2),36"}, 1, 180),
        ({"SLURM_JOB_CPUS_PER_NODE": "10(x3)"}, 4, 6),
        ({"SLURM_JOB_CPUS_PER_NODE": "72(x2)", "SLURM_NTASKS": "8"}, 2, 8),
        ({"SLURM_JOB_CPUS_PER_NODE": "72(x2)", "SLURM_NTASKS_PER_NODE": "3"}, 1, 6),
        ({"SLURM_JOB_CPUS_PER_NODE": "8", "SLURM_NTASKS": "8"}, 4, 2),
    ],
)
def test_all_ranks_are_those_that_the_slurm_job_holds(monkeypatch, environment, threads, ranks):
    for name in ("SLURM_NTASKS", "SLURM_NTASKS_PER_NODE"):
        monkeypatch.delenv(name, raising=False)
    for name, value in {"SLURM_JOB_ID": "1", **environment}.items():
        monkeypatch.setenv(name, value)
    assert allocated_ranks(threads) == ranks


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--mpi", "many"), "--mpi: expected a number of ranks or 'all'"),
        (("--mpi", 1), "leaves no rank for a worker"),
        (("--mpi", 2, "--cores", 2), "only one of"),
        (("--mpi", 2, "--launcher", "mpiexce"), "no program 'mpiexce'"),
        (("--mpi", 2, "--inclusive-workers", "--no-nanny"), "needs nannies"),
        (("--launcher", "srun"), "need --mpi"),
        (("--memory", "64"), "--memory: expected a size with its unit"),
        (("--tls-key", "tiny.yaml"), "need --scheduler"),
    ],
)
def test_options_that_make_no_sense_are_refused(modesplit, folder, arguments, message):
    assert message in modesplit("ensemble", *arguments, status=2).err
    assert list(folder.path.iterdir()) == [folder.file]
