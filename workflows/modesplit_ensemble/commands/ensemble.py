"""`modesplit ensemble`: the Snakemake workflow, from any folder."""

import os

import snakemake.cli

from modesplit.system.resources import available_cores
from modesplit_ensemble.cluster import login_node
from modesplit_ensemble.cluster.launcher import launcher_command, require_dask_mpi
from modesplit_ensemble.cluster.network import check_interface
from modesplit_ensemble.rules import MEMBER_RULE, PROFILE, RULES
from modesplit_ensemble.sweep.request import REQUEST_VARIABLE, Request
from modesplit_ensemble.terminal import within_cores


def launch(request: Request, cores: int | None, threads: int | None, dry_run: bool) -> None:
    """Run Snakemake in this process, and exit with its status."""
    if request.mpi or request.attach:
        # Snakemake sees only this node, so it is told how much the whole cluster can take.
        slots = _cluster_workers(request, threads or 1, dry_run) * (threads or 1)
    else:
        slots = within_cores(cores, "--cores") if cores else available_cores()
    arguments = [f"--snakefile={RULES}", f"--workflow-profile={PROFILE}", f"--cores={slots}"]
    # This workflow has no rules but ours, whose results folder has a lock and records of its own.
    arguments += ["--nolock", "--drop-metadata", "--rerun-triggers=mtime"]
    if threads:
        arguments.append(f"--set-threads={MEMBER_RULE}={threads}")
    if dry_run:
        arguments.append("--dry-run")
    # Not --configfile: Snakemake's own reader refuses some files that ours takes.
    os.environ[REQUEST_VARIABLE] = request.model_dump_json()
    snakemake.cli.main(arguments)


def _cluster_workers(request: Request, threads: int, dry_run: bool) -> int:
    """The cluster's size. What would keep it from starting is refused here, as bad input."""
    if request.mpi:
        require_dask_mpi()
        launcher_command(request.mpi, threads)
        if request.mpi.interface and not login_node.is_here():
            check_interface(request.mpi.interface)
        return request.mpi.workers
    if request.attach and not dry_run:
        from modesplit_ensemble.cluster.attached import count_workers

        return count_workers(request.attach)
    return 1
