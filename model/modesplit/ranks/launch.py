"""Telling whether this process is one of several ranks."""

import os

from modesplit.errors import InputError
from modesplit.ranks.team import ALONE, Team

# Set by the launchers of MPICH and Intel MPI, of Open MPI, of Cray, and by srun.
_SIZES = ("PMI_SIZE", "OMPI_COMM_WORLD_SIZE", "PALS_LOCAL_SIZE", "SLURM_STEP_NUM_TASKS")


def launched_team() -> Team:
    """All the ranks that a launcher started, or else this process alone."""
    counts = [int(text) for name in _SIZES if (text := os.environ.get(name, "")).isdigit()]
    started = counts[0] if counts else 1
    if started == 1 and not {"PMIX_RANK", "PALS_RANKID"} & os.environ.keys():
        return ALONE
    try:
        from modesplit.ranks.mpi import MpiTeam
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
