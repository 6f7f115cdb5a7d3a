"""Telling whether this process is one of several ranks."""

import os

from modesplit.errors import InputError
from modesplit.parallel.team import ALONE, Team
from modesplit.system.slurm_task import shell_environment

# Set by the launchers of Open MPI, of MPICH and Intel MPI, of Cray, and by srun.
_SIZES = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PALS_LOCAL_SIZE", "SLURM_STEP_NUM_TASKS")
# What a launcher tells one rank about itself, and which is therefore false for any other process.
RANK_VARIABLES = (
    *("PMI_SIZE", "PMI_RANK", "PMI_FD", "PMI_PORT", "PMI_JOBID", "MPI_APPNUM", "MPI_LOCALNRANKS"),
    *("PMIX_RANK", "PMIX_NAMESPACE", "OMPI_COMM_WORLD_SIZE", "PALS_RANKID", "PALS_LOCAL_SIZE"),
)


def launched_team() -> Team:
    """All the ranks that a launcher started, or else this process alone."""
    if _started_by_shell():
        return ALONE
    counts = [int(text) for name in _SIZES if (text := os.environ.get(name, "")).isdigit()]
    started = counts[0] if counts else 1
    if started == 1 and not {"PMIX_RANK", "PALS_RANKID"} & os.environ.keys():
        return ALONE
    try:
        from modesplit.parallel.mpi import MpiTeam
    except (ImportError, RuntimeError) as error:
        if started == 1:
            return ALONE
        raise InputError(
            f"a run on {started} ranks needs mpi4py and an MPI library: {error}. On a cluster, "
            "load its MPI and install 'modesplit[mpi]'; elsewhere 'modesplit[mpich]' brings both"
        ) from error
    team = MpiTeam()
    if team.size < started:
        raise InputError(
            f"{started} tasks were started, but MPI joins only {team.size} of them. Use the "
            "mpiexec of the library that mpi4py loads, or give srun --mpi=pmi2 or --mpi=pmix"
        )
    return team if team.size > 1 else ALONE


def _started_by_shell() -> bool:
    """Whether a Slurm job's shell started this process with no launcher in between."""
    shell = shell_environment()
    return shell is not None and all(shell.get(n) == os.environ.get(n) for n in RANK_VARIABLES)
