"""Commands typed in the shell of `srun --pty`, on a real Slurm."""

import os
import pty
import shlex
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
import xarray as xr
from tests.ensemble.conftest import SCRIPTS, wait_until

from modesplit.parallel import ALONE
from modesplit.parallel.launch import launched_team

REPORT_TEAM = """\
import sys
from modesplit.parallel.launch import launched_team
team = launched_team()
with open(sys.argv[1], "a") as stream:
    print(team.size, file=stream)
"""
TEAM = f"{shlex.quote(sys.executable)} team.py"


def on_terminal(*options, typed=(), seconds=120):
    """Run `srun -n 2 --pty`, and type these lines once its shell has started."""
    ours, theirs = pty.openpty()
    os.set_blocking(ours, False)
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    srun = subprocess.Popen(
        ["srun", "-n", "2", "--pty", *options], env=os.environ | {"PS1": "ready> "}, **streams
    )
    screen = bytearray()

    def has_ended():
        with suppress(BlockingIOError):
            screen.extend(os.read(ours, 65536))
        return srun.poll() is not None

    try:
        if typed:
            wait_until(lambda: has_ended() or b"ready> " in screen, seconds)
            os.write(ours, "\n".join([*typed, "exit\n"]).encode())
        wait_until(has_ended, seconds)
        assert srun.returncode == 0
    finally:
        srun.kill()
        srun.wait()
        os.close(ours)
        os.close(theirs)
        print(screen.decode(errors="replace"))  # Pytest shows it if the test fails.


def team_sizes(*names):
    return {name: [*map(int, Path(name).read_text().split())] for name in names}


@pytest.fixture
def _team_script(slurm, folder):
    Path("team.py").write_text(REPORT_TEAM)


@pytest.mark.slow
@pytest.mark.usefixtures("_team_script")
@pytest.mark.parametrize("plugin", [pytest.param("none", marks=pytest.mark.verify), "pmi2"])
def test_a_typed_command_is_alone_unless_it_has_a_launcher_of_its_own(slurm, plugin):
    commands = {
        "typed": (f"{TEAM} typed", [1]),
        "script": (f"sh -c {shlex.quote(f'{TEAM} script; true')}", [1]),
        "captured": (f"echo $({TEAM} captured)", [1]),
        "srun": (f"srun --overlap --mpi=pmi2 -n 2 {TEAM} srun", [2, 2]),
        "hydra": (f"{SCRIPTS}/mpiexec -launcher fork -n 2 {TEAM} hydra", [2, 2]),
        "gforker": (f"{SCRIPTS}/mpiexec.gforker -n 2 {TEAM} gforker", [2, 2]),
        "batch": (f"sbatch -n 1 --wrap {shlex.quote(f'exec {TEAM} batch')}", [1]),
    }
    typed = [f"{line} < /dev/null" for line, _ in commands.values()]
    on_terminal(f"--mpi={plugin}", "bash", "--norc", typed=typed)
    wait_until(lambda: not slurm.ask("squeue", "--noheader"), 60)
    assert team_sizes(*commands) == {name: sizes for name, (_, sizes) in commands.items()}


@pytest.mark.slow
@pytest.mark.usefixtures("_team_script")
def test_what_srun_starts_for_each_task_is_shared_even_with_a_terminal_or_a_wrapper(slurm):
    on_terminal("--mpi=pmi2", sys.executable, "team.py", "direct")
    on_terminal("--mpi=pmi2", "bash", "-c", f"{TEAM} wrapped; true")
    slurm.ask("srun", "--mpi=pmi2", "-n", 2, "bash", "-c", f"timeout 60 {TEAM} plain; true")
    names = ("direct", "wrapped", "plain")
    assert team_sizes(*names) == {name: [2, 2] for name in names}


@pytest.mark.slow
def test_a_run_and_an_ensemble_in_the_shell_use_what_the_job_holds(slurm, folder):
    modesplit = SCRIPTS / "modesplit"
    typed = [
        f"{modesplit} run tiny.yaml --set time.dt=0.1 -o run.nc",
        # Slurm's affinity plugin binds the shell to one task's core. Here taskset does that.
        f"taskset -c {min(os.sched_getaffinity(0))} "
        f"{modesplit} ensemble tiny.yaml --mpi all --inclusive-workers > ensemble.log",
    ]
    on_terminal("--mpi=pmi2", "--cpus-per-task=1", "bash", "--norc", typed=typed, seconds=600)
    assert xr.load_dataset("run.nc").time[-1] == 200
    assert "2 of 2 dask-mpi workers" in Path("ensemble.log").read_text()
    assert (folder.comparison().status == "ok").all()


def test_a_shell_whose_task_cannot_be_found_waits_for_no_ranks(monkeypatch):
    monkeypatch.delenv("SLURM_TASK_PID", raising=False)
    for name, value in {"SLURM_PTY_PORT": "4000", "SLURM_STEP_NUM_TASKS": "2"}.items():
        monkeypatch.setenv(name, value)
    assert launched_team() is ALONE
