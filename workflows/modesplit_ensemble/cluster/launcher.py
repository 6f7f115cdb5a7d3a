"""The command that starts MPI ranks, and its process."""

import importlib.metadata
import importlib.util
import os
import shutil
import signal
import subprocess
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from modesplit.errors import InputError
from modesplit.parallel.launch import RANK_VARIABLES
from modesplit_ensemble.cluster import open_mpi
from modesplit_ensemble.cluster.allocation import in_slurm_job
from modesplit_ensemble.signals import DRIVER_SIGNALS
from modesplit_ensemble.sweep.request import MpiOptions

_ADVICE = (
    "On a cluster, load its MPI and install 'modesplit[mpi]'; "
    "elsewhere 'modesplit[mpich]' brings both"
)
# MPICH's launcher for one machine. Its usual one listens on every network, even for local ranks.
_LOCAL_MPIEXEC = "mpiexec.gforker"
# The variables by which that usual one learns of other machines.
_HOST_LISTS = {"HYDRA_HOST_FILE", "PBS_NODEFILE", "PE_HOSTFILE", "LSB_MCPU_HOSTS"}
# Its input ends when the driver does, even by `kill -9`. It then ends its process group: srun
# takes SIGTERM to mean that it must cancel its tasks, and mpiexec's ranks end when it is killed.
_WATCHDOG = "trap '' HUP INT TERM USR1; read -r line; kill -TERM 0; sleep 2; kill -KILL 0"
# srun needs a moment to have its step cancelled. If it is killed first, the tasks stay behind.
_CANCEL_SECONDS = 10


def require_dask_mpi() -> None:
    if not importlib.util.find_spec("dask_mpi"):
        raise InputError(f"MPI ranks need dask-mpi and an MPI library. {_ADVICE}")


def launcher_command(options: MpiOptions, threads: int) -> list[str]:
    """The words that, put before a command, run it on every rank."""
    name, *chosen = options.launcher or _default_launcher()
    program = _find(name)
    if not program and options.launcher:
        raise InputError(f"--launcher: there is no program {name!r}")
    if not program:
        raise InputError(f"--mpi needs {name}, or another --launcher. {_ADVICE}")
    needed = open_mpi.mpiexec_options(program, chosen)
    if is_srun(program):
        # Without the first, the other ranks wait for one that could not start.
        needed = ["--kill-on-bad-exit=1", f"--cpus-per-task={threads}", "--export=ALL"]
        if "SLURM_STEP_ID" in os.environ:  # An interactive shell holds the job's cores.
            needed.append("--overlap")
    return [program, *needed, *chosen, "-n", str(options.ranks)]


def is_srun(program: str) -> bool:
    return Path(program).name == "srun"


def _default_launcher() -> tuple[str, ...]:
    has_own_mpich = any(importlib.metadata.distributions(name="mpich"))
    if (not has_own_mpich or "MPI4PY_LIBMPI" in os.environ) and open_mpi.is_loaded_by_mpi4py():
        return open_mpi.default_launcher(in_slurm_job())
    if in_slurm_job():
        # A site's MPI goes with the site's default plugin; PyPI's MPICH needs PMI-2.
        return ("srun", "--mpi=pmi2") if has_own_mpich else ("srun",)
    if has_own_mpich and not os.environ.keys() & _HOST_LISTS and _find(_LOCAL_MPIEXEC):
        return (_LOCAL_MPIEXEC,)
    return ("mpiexec",)


def _find(name: str) -> str | None:
    """This Python environment's mpiexec comes first, because mpi4py prefers its library."""
    folders = [sysconfig.get_path("scripts"), *os.get_exec_path()]
    return shutil.which(name, path=os.pathsep.join(folders))


@contextmanager
def launched(command: list[str], log: Path) -> Iterator[subprocess.Popen[bytes]]:
    """The launcher's process, which outlives neither the block nor this process.

    It is in a process group of its own, where the terminal's signals do not reach it, and starts
    with no signal blocked: srun cancels its tasks on SIGTERM, but Slurm 26.05's keeps the mask that
    it inherits. The exception is mpiexec. A batch system sends its stop signal to every process of
    a job, and mpiexec would answer by killing workers that are still saving their checkpoints.
    """
    is_mpiexec = any(Path(word).name.startswith(open_mpi.MPIEXEC_NAMES) for word in command)
    with subprocess.Popen(
        ["/bin/sh", "-c", _WATCHDOG],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        process_group=0,
    ) as watchdog:
        with log.open("w") as stream, _blocking_only(DRIVER_SIGNALS if is_mpiexec else ()):
            launcher = subprocess.Popen(
                command,
                env=_launcher_environment(),
                stdin=subprocess.DEVNULL,
                stdout=stream,
                stderr=subprocess.STDOUT,
                process_group=watchdog.pid,
            )
        try:
            yield launcher
        finally:
            launcher.terminate()
            wait_for_end(launcher, 1 if is_mpiexec else _CANCEL_SECONDS)
            with suppress(ProcessLookupError):
                os.killpg(watchdog.pid, signal.SIGKILL)
            launcher.kill()
            launcher.wait()


@contextmanager
def _blocking_only(numbers: Iterable[signal.Signals]) -> Iterator[None]:
    """Set this thread's signal mask, which the processes that it starts inherit."""
    before = signal.pthread_sigmask(signal.SIG_SETMASK, numbers)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _launcher_environment() -> dict[str, str]:
    """Ours, less what describes an interactive shell's own task and would mislead new ones."""
    # srun reads SLURM_CPU_BIND as an option. With a list beside it, it is the shell's binding.
    bindings = tuple(n for n in ("SLURM_CPU_BIND", "SLURM_MEM_BIND") if f"{n}_LIST" in os.environ)
    return {
        name: value
        for name, value in os.environ.items()
        if name not in RANK_VARIABLES and not name.startswith(("SLURM_PTY_", *bindings))
    }


def wait_for_end(process: subprocess.Popen[bytes], seconds: float) -> None:
    with suppress(subprocess.TimeoutExpired):
        process.wait(seconds)
