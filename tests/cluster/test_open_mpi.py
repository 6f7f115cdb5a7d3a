"""Open MPI in place of MPICH, started by its own mpiexec and by srun, both through PMIx."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import xarray as xr
from tests.cluster.support import assert_same_comparison, wait_for_end, with_fault
from tests.ensemble.conftest import SCRIPTS

from modesplit_ensemble.cluster.launcher import launcher_command
from modesplit_ensemble.sweep.request import MpiOptions

LIBRARY = "libmpi.so.40"
SHARED_RUN = """\
case: transport
grid: {nx: 8, ny: 8}
physics: {velocity_x: 1}
time: {dt: 1, end: 5}
"""
# Open MPI's mpiexec listens on every network, so it gets a namespace that has only loopback.
ISOLATED = ("--map-root-user", "--net", "sh", "-c", 'ip link set lo up && exec "$@"', "sh")
ENSEMBLE = ("ensemble", "tiny.yaml", "--inclusive-workers")

pytestmark = pytest.mark.slow


@pytest.fixture
def open_mpi(monkeypatch):
    """Makes mpi4py load the system's Open MPI, and returns that library's mpiexec."""
    mpiexec = shutil.which("mpiexec.openmpi")
    if not (mpiexec and any(Path("/usr/lib").glob("*/libpmix.so"))):
        end = pytest.fail if os.environ.get("MODESPLIT_REQUIRE_OPEN_MPI") else pytest.skip
        end("Debian's openmpi-bin and libpmix-dev are not installed; .ci/run installs them")
    environment = {
        "MPI4PY_LIBMPI": LIBRARY,
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        # Shared memory only, and no port for PMIx under Slurm.
        "OMPI_MCA_pml": "ob1",
        "OMPI_MCA_btl": "self,vader",
        "SLURM_PMIX_DIRECT_CONN": "false",
    }
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    return mpiexec


@pytest.fixture
def isolated(monkeypatch):
    """The words that run a command in a network namespace of its own."""
    monkeypatch.setenv("PATH", os.pathsep.join([*os.get_exec_path(), "/usr/sbin"]))
    unshare = shutil.which("unshare")
    if not unshare or subprocess.call([unshare, *ISOLATED, "true"]):
        pytest.skip("Open MPI's mpiexec would listen on the network, for want of a namespace")
    return unshare, *ISOLATED


def test_open_mpis_own_mpiexec_is_found_and_binds_no_rank(open_mpi, isolated):
    """MPICH's comes first on the path. Left to itself, Open MPI's binds a rank to one core."""
    report = "import os; print(sorted(os.sched_getaffinity(0)), os.environ['OMPI_COMM_WORLD_SIZE'])"
    command = [*isolated, *launcher_command(MpiOptions(ranks=1), 2), sys.executable, "-c", report]
    output = subprocess.check_output(command, text=True, timeout=120)
    assert output.strip() == f"{sorted(os.sched_getaffinity(0))} 1"
    own = MpiOptions(ranks=1, launcher=(open_mpi, "--bind-to", "core"))
    assert launcher_command(own, 1) == [open_mpi, "--bind-to", "core", "-n", "1"]


def test_a_shared_run_equals_the_serial_one(open_mpi, isolated, slurm, folder):
    folder.file.write_text(SHARED_RUN)
    folder.modesplit("run", "-o", "serial.nc")
    launchers = {
        "mpiexec.nc": (*isolated, open_mpi, "--oversubscribe"),
        "srun.nc": (shutil.which("srun"), "--mpi=pmix"),
    }
    for name, launcher in launchers.items():
        run = (SCRIPTS / "modesplit", "run", folder.file, "-o", name)
        output = folder.command(*launcher, "-n", 2, *run)
        assert output.count("Running on 2 ranks") == 1
        assert "\x1b" not in output  # No progress bar is drawn into a pipe.
        xr.testing.assert_equal(xr.load_dataset(name).tracer, xr.load_dataset("serial.nc").tracer)


@pytest.mark.verify
def test_sigusr1_to_mpiexec_saves_a_shared_runs_checkpoint(open_mpi, isolated, folder):
    folder.file.write_text(SHARED_RUN.replace("end: 5", "end: 1e7"))
    run = (SCRIPTS / "modesplit", "run", folder.file, "-o", "run.nc")
    with folder.running(*isolated, open_mpi, "--oversubscribe", "-n", 2, *run) as running:
        assert any("step 0" in line for line in running.process.stdout)
        running.send(signal.SIGUSR1, "driver")
        assert running.finish(1).count("The same command resumes") == 1
    assert list(folder.path.glob("*.checkpoint"))


def test_an_ensemble_takes_more_ranks_than_open_mpi_counts_cores(
    open_mpi, isolated, folder, new_folder
):
    """To Open MPI, this machine is made to look like one core with two hyperthreads."""
    output = folder.command(
        *(*isolated, SCRIPTS / "modesplit", *ENSEMBLE, "--mpi", 2),
        environment={"HWLOC_SYNTHETIC": "package:1 core:1 pu:2"},
    )
    assert "dask-mpi worker" in output
    assert_same_comparison(folder.comparison(), new_folder("local").collect())


def test_a_batch_job_starts_open_mpi_through_pmix(open_mpi, slurm, modesplit, folder, new_folder):
    job = modesplit("submit", "--nodes", 1, "--time", "20 min").out.split()[2]
    ending = slurm.wait(job)
    output = (folder.path / f"modesplit-{job}.log").read_text()
    assert ending == ("COMPLETED", 0), output
    assert "of 2 dask-mpi workers" in output
    assert_same_comparison(folder.comparison(), new_folder("local").collect())


@pytest.mark.verify
def test_ranks_whose_workers_have_not_come_end_with_a_killed_driver(open_mpi, isolated, folder):
    """Open MPI puts each rank in a process group of its own, which the launcher's end spares."""
    command = (*isolated, SCRIPTS / "modesplit", *ENSEMBLE, "--mpi", 1)
    with folder.running(*command, environment=with_fault("all late")) as running:
        running.wait_for("results/tiny/logs/.cluster-*/ready")
        running.send(signal.SIGKILL, "driver")
        wait_for_end(running.family)


@pytest.mark.verify
@pytest.mark.parametrize(
    ("number", "receiver"),
    [(signal.SIGTERM, "everyone"), (signal.SIGUSR1, "everyone"), (signal.SIGKILL, "driver")],
)
def test_a_worker_keeps_its_threads_and_no_rank_outlives_a_signal(
    open_mpi, isolated, folder, number, receiver
):
    """Left to itself, Open MPI binds a rank to one core, and kills it a second after SIGTERM."""
    command = (*isolated, SCRIPTS / "modesplit", *ENSEMBLE, "--mpi", 1, "--threads", 2)
    with folder.running(*command, environment=with_fault("crawl")) as running:
        running.wait_for("halfway")
        assert all(
            each.cpu_affinity() == running.family[0].cpu_affinity() for each in running.family
        )
        running.send(number, receiver)
        running.finish(-number if number == signal.SIGKILL else 1)
    if number != signal.SIGKILL:
        assert list(folder.results.glob("members/dt-0.2_filter-ra_*.checkpoint"))
