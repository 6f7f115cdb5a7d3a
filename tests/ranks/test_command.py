"""`modesplit run` under mpiexec: refusals, signals and failures end every rank."""

import json
import math
import re
import signal
import sys
import sysconfig
from pathlib import Path

import numpy as np
import psutil
import pytest
import xarray as xr

from modesplit.configuration.equation_sets import problem_of
from modesplit.configuration.experiment import load
from modesplit.errors import InputError
from modesplit.parallel import Block, Team
from modesplit.parallel.sums import exact_sum
from modesplit.settings import Boundary
from modesplit_ensemble import signals

pytestmark = pytest.mark.slow

MODESPLIT = Path(sysconfig.get_path("scripts")) / "modesplit"
LONG = {
    "case": "transport",
    "grid": {"nx": 8, "ny": 8},
    "physics": {"velocity_x": 1},
    "time": {"dt": 1, "end": 1e7},
}


class Several(Team):
    size = 5


@pytest.fixture
def command(tmp_path):
    def write_experiment(settings):
        (tmp_path / "run.yaml").write_text(json.dumps(settings))
        return "run", tmp_path / "run.yaml", "-o", tmp_path / "run.nc"

    return write_experiment


def wait_for(job, text):
    assert any(text in line for line in job.stdout)


def test_a_gap_in_one_ranks_input_is_refused_once(start, command, tmp_path):
    tracer = np.zeros((8, 8))
    tracer[6, 1] = np.nan
    xr.Dataset({"tracer": (("y", "x"), tracer)}).to_netcdf(tmp_path / "start.nc")
    settings = LONG | {"initial": {"file": "start.nc"}, "domain": {"lx": 8, "ly": 8}}
    job = start(2, MODESPLIT, *command(settings))
    output, _ = job.communicate(timeout=300)
    assert job.returncode == 2
    assert output.count("start.nc (initial.file): tracer: is nan at y = 6.5, x = 1.5") == 1
    assert "Traceback" not in output


def test_a_signal_to_one_rank_saves_a_checkpoint(start, command, tmp_path):
    with signals.blocked():  # As a launcher that passes on its own mask would start the ranks.
        job = start(2, MODESPLIT, *command(LONG))
    wait_for(job, "step 0")
    ranks = [p for p in psutil.Process(job.pid).children(recursive=True) if not p.children()]
    ranks[-1].send_signal(signal.SIGUSR1)
    output, _ = job.communicate(timeout=300)
    assert job.returncode == 1
    assert output.count("The same command resumes") == 1
    assert {path.suffix for path in tmp_path.iterdir()} == {".yaml", ".checkpoint"}


def test_an_error_on_one_rank_ends_them_all(start, command, tmp_path):
    breaking = (
        "from mpi4py import MPI; from modesplit.models.transport.model import TransportModel\n"
        "from modesplit_ensemble.cli import main\n"
        "if MPI.COMM_WORLD.rank == 1: TransportModel.looks_sound = lambda *_: 1 / 0\n"
        "main()"
    )
    job = start(2, sys.executable, "-c", breaking, *command(LONG))
    output, _ = job.communicate(timeout=300)
    assert job.returncode == 1
    assert "rank 1: division by zero" in output
    assert not (tmp_path / "run.nc").exists()
    # The next run clears away what the killed leader left.
    job = start(1, MODESPLIT, *command(LONG), "--set", "time.end=3")
    output, _ = job.communicate(timeout=300)
    assert {path.name for path in tmp_path.iterdir()} == {"run.yaml", "run.nc"}, output


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"free_surface": {"method": "semi_implicit"}}, "free_surface.method: semi_implicit"),
        ({"case": "lorenz63"}, "case: lorenz63"),
        (
            LONG | {"physics": {"horizontal_diffusivity": 1}, "time": {"stiff": "crank_nicolson"}},
            "time.stiff: crank_nicolson",
        ),
        ({"grid": {"nx": 4, "ny": 3}}, "4 x 3 cells cannot be cut into 5"),
    ],
)
def test_what_cannot_be_shared_is_refused_by_name(settings, message):
    with pytest.raises(InputError, match=message):
        problem_of(load(settings), Several())


def test_blocks_differ_by_at_most_one_row():
    block = Block((13, 4), (Boundary.WALL, Boundary.WALL), Several())
    rows = [block.held("y_f", rank) for rank in range(5)]
    assert [(each.start, each.stop) for each in rows] == [(0, 2), (2, 5), (5, 7), (7, 10), (10, 14)]


def test_tasks_that_mpi_does_not_join_are_refused(start, command):
    job = start(
        1,
        "env",
        "-u",
        "PMI_SIZE",
        "-u",
        "PMI_FD",
        "SLURM_STEP_NUM_TASKS=3",
        MODESPLIT,
        *command(LONG),
    )
    output, _ = job.communicate(timeout=300)
    assert job.returncode == 2
    assert "3 tasks were started, but MPI joins only 1" in output


def test_an_exact_sum_is_the_true_one_in_any_order():
    random = np.random.default_rng(0)
    values = random.normal(size=10_000) * 10 ** random.uniform(-6, 6, 10_000)
    sums = {exact_sum(Team(), random.permutation(values)) for _ in range(5)}
    assert sums == {math.fsum(values)}


@pytest.mark.verify
def test_no_rank_holds_a_whole_state(start, command, coast):
    """A quarter of the cells takes about a quarter of the memory, through files and checkpoints."""
    measuring = (
        "import tracemalloc, atexit\n"
        "import modesplit.models.ocean.model, modesplit.runs.execution\n"
        "from modesplit_ensemble.cli import main\n"
        "tracemalloc.start()\n"
        "atexit.register(lambda: print('peak', tracemalloc.get_traced_memory()[1]))\n"
        "main()"
    )
    peaks = {}
    for ranks in (1, 4):
        settings = coast(
            256, 256, 24, time={"dt": 100 + ranks, "end": 200}, checkpoint={"interval": 100}
        )
        job = start(ranks, sys.executable, "-c", measuring, *command(settings))
        output, _ = job.communicate(timeout=900)
        assert job.returncode == 0, output
        peaks[ranks] = max(map(int, re.findall(r"peak (\d+)", output)))
    assert peaks[4] < 0.4 * peaks[1], peaks
