"""The batch job that this process runs in, as Slurm or PBS describes it."""

import os
import re
from pathlib import Path

from modesplit.system.resources import available_cores
from modesplit_ensemble.cores import physical_cores


def in_slurm_job() -> bool:
    return "SLURM_JOB_ID" in os.environ


def allocated_ranks(threads: int) -> int:
    """How many ranks of so many threads the job holds; outside a job, this machine."""
    if in_slurm_job():
        cores = _per_node(os.environ.get("SLURM_JOB_CPUS_PER_NODE", ""))
        asked = _count("SLURM_NTASKS") or _count("SLURM_NTASKS_PER_NODE") * len(cores)
        room = sum(count // threads for count in cores)
        return max(1, min(asked or room, room))
    if node_file := os.environ.get("PBS_NODEFILE"):
        return len(Path(node_file).read_text().split())
    # Hyperthreads do not count, as in Open MPI, except that one may hold the scheduler's rank.
    return max(1, min(available_cores() // threads, max(2, physical_cores() // threads)))


def _count(variable: str) -> int:
    text = os.environ.get(variable, "")
    return int(text) if text.isdigit() else 0


def _per_node(text: str) -> list[int]:
    """Slurm writes [72, 72, 36] as "72(x2),36"."""
    groups = re.findall(r"(\d+)(?:\(x(\d+)\))?", text)
    return [int(count) for count, repeats in groups for _ in range(int(repeats or 1))]
