"""What Open MPI needs of its launchers, so that ranks start as they do with MPICH."""

import os
import re
import shutil
import signal
import sys
import threading
import time
from collections.abc import Sequence
from pathlib import Path

from modesplit_ensemble.programs import answer

_VENDOR = (
    "import mpi4py; mpi4py.rc.initialize = False; from mpi4py import MPI; print(MPI.get_vendor())"
)
MPIEXEC_NAMES = ("mpiexec", "mpirun", "orterun", "prterun")
# Options by which a user has placed the ranks already.
_PLACING = re.compile(
    r"--?(map-by|bind-to|rankfile|rf$|cpu-(set|list)|cpus-per|(no)?oversubscribe)"
    r"|rmaps_|hwloc_base_binding"
)
_WATCH_SECONDS = 1


def is_loaded_by_mpi4py() -> bool:
    """Another process finds out, since this one should not hold an MPI library."""
    return "('Open MPI'," in answer(sys.executable, "-P", "-c", _VENDOR)


def default_launcher(in_slurm_job: bool) -> tuple[str, ...]:
    """srun with PMIx, or else Open MPI's own mpiexec, even if another comes first on the path."""
    if in_slurm_job:
        return ("srun", "--mpi=pmix") if _srun_needs_pmix() else ("srun",)
    for name in ("mpiexec", "mpiexec.openmpi"):
        for folder in [str(Path(sys.executable).parent), *os.get_exec_path()]:
            if (program := shutil.which(name, path=folder)) and _is_its_mpiexec(program):
                return (program,)
    return ("mpiexec",)


def mpiexec_options(program: str, chosen: Sequence[str]) -> list[str]:
    """The options to add to those that the user has chosen, if the program is Open MPI's.

    It refuses more ranks than it counts cores, although a scheduler's rank hardly needs one. It
    also binds each of one or two ranks to a single core, whatever their threads, and chooses those
    cores without regard to `taskset` or to other runs on the machine.
    """
    if any(map(_PLACING.match, chosen)) or not _is_its_mpiexec(program):
        return []
    return ["--oversubscribe", "--bind-to", "none"]


def end_with_launcher() -> None:
    """On a rank: end it, with its worker, if Open MPI's launcher is killed.

    Each rank leads a process group of its own, which the killing of the launcher's group spares,
    and a rank that has finalised MPI no longer notices that the launcher is gone.
    """
    if "OMPI_COMM_WORLD_SIZE" not in os.environ or os.getpgrp() != os.getpid():
        return
    launcher = os.getppid()

    def watch() -> None:
        while os.getppid() == launcher:
            time.sleep(_WATCH_SECONDS)
        os.killpg(os.getpgrp(), signal.SIGKILL)

    threading.Thread(target=watch, name="launcher-watch", daemon=True).start()


def _is_its_mpiexec(program: str) -> bool:
    return Path(program).name.startswith(MPIEXEC_NAMES) and bool(
        re.search(r"\((Open MPI|OpenRTE)\)", answer(program, "--version"))
    )


def _srun_needs_pmix() -> bool:
    """Whether Slurm has PMIx, and neither the user nor the site has chosen a plugin."""
    if "SLURM_MPI_TYPE" in os.environ:
        return False
    configuration = answer("scontrol", "show", "config")
    undecided = re.search(r"^MpiDefault *= (none|\(null\))", configuration, re.MULTILINE)
    plugins = answer("srun", "--mpi=list") if undecided else ""
    return bool(re.search(r"^(srun:)?\s*pmix\s*$", plugins, re.MULTILINE))
