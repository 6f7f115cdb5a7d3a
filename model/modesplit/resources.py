"""How many cores this process may really use."""

import math
import os
from collections.abc import Iterator
from pathlib import Path

CGROUP_ROOT = Path("/sys/fs/cgroup")
CGROUP_MEMBERSHIP = Path("/proc/self/cgroup")


def available_cores() -> int:
    """The smallest of the CPU affinity, the cgroup quota and Slurm's allocation on this node."""
    return max(1, min([_affinity(), *_cgroup_quotas(), *_slurm_allocation()]))


def _affinity() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _slurm_allocation() -> Iterator[int]:
    """A batch script may use the job's cores on this node; a task of srun only its own."""
    in_task = "SLURM_STEP_ID" in os.environ and "SLURM_CPUS_PER_TASK" in os.environ
    count = os.environ.get("SLURM_CPUS_PER_TASK" if in_task else "SLURM_CPUS_ON_NODE", "")
    if count.isdigit():
        yield int(count)


def _cgroup_quotas() -> Iterator[int]:
    """The quota of this process's cgroup and of each ancestor, for cgroup versions 1 and 2."""
    for line in _read(CGROUP_MEMBERSHIP).splitlines():
        _, controllers, group = line.split(":", 2)
        if controllers and "cpu" not in controllers.split(","):
            continue
        relative = Path(group.lstrip("/"))
        for ancestor in (relative, *relative.parents):
            folder = CGROUP_ROOT / controllers / ancestor
            words = _read(folder / "cpu.max").split() or [
                _read(folder / "cpu.cfs_quota_us"),
                _read(folder / "cpu.cfs_period_us"),
            ]
            # An unlimited quota reads "max" or "-1".
            if all(word.isdigit() for word in words):
                yield math.floor(int(words[0]) / int(words[1]))


def _read(path: Path) -> str:
    try:
        return path.read_text().strip()
    except OSError:
        return ""
