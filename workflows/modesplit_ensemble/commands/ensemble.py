"""`modesplit ensemble`: the Snakemake workflow, from any folder."""

import os

import snakemake.cli

from modesplit.resources import available_cores
from modesplit_ensemble.cluster.launcher import find_interface, find_mpiexec
from modesplit_ensemble.request import REQUEST_VARIABLE, Request
from modesplit_ensemble.rules import MEMBER_RULE, PROFILE, RULES
from modesplit_ensemble.terminal import within_cores


def launch(request: Request, cores: int | None, threads: int | None, dry_run: bool) -> None:
    """Run Snakemake in this process, and exit with its status."""
    if request.mpi:
        find_mpiexec()
        find_interface(request.mpi.interface)
        # Snakemake sees only this node, so it is told how much the whole cluster can take.
        slots = (request.mpi.ranks - 1) * (threads or 1)
    else:
        slots = within_cores(cores, "--cores") if cores else available_cores()
    arguments = [f"--snakefile={RULES}", f"--workflow-profile={PROFILE}", f"--cores={slots}"]
    if threads:
        arguments.append(f"--set-threads={MEMBER_RULE}={threads}")
    if dry_run:
        arguments.append("--dry-run")
    # Not --configfile: Snakemake's own reader refuses some files that ours takes.
    os.environ[REQUEST_VARIABLE] = request.model_dump_json()
    snakemake.cli.main(arguments)
