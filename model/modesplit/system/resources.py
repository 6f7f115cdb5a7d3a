"""How many cores, and how much memory and disk, this process may really use."""

import math
import os
import resource
import shutil
from collections.abc import Iterator
from pathlib import Path

import psutil

from modesplit.system.input_limits import DISK_VARIABLE, MEMORY_VARIABLE, chosen
from modesplit.system.slurm_task import shell_environment

CGROUP_ROOT = Path("/sys/fs/cgroup")
CGROUP_MEMBERSHIP = Path("/proc/self/cgroup")


def available_cores() -> int:
    """The smallest of the CPU affinity, the cgroup quota and Slurm's allocation on this node."""
    return max(1, min([_affinity(), *_cgroup_quotas(), *_slurm_allocation()]))


def available_memory(reusable: int = 0) -> int:
    """What this one process may take, in bytes: the node's memory, within its own limits."""
    return min([node_memory(reusable), *process_headroom().values()])


def process_headroom() -> dict[str, int]:
    """The bytes that each limit on this process leaves, by the command that sets it.

    These limits count address space, of which the loaded libraries take hundreds of megabytes.
    """
    if chosen(MEMORY_VARIABLE):
        return {}
    used = psutil.Process().memory_info()
    limits = {
        "ulimit -v": (resource.getrlimit(resource.RLIMIT_AS)[0], used.vms),
        "ulimit -d": (resource.getrlimit(resource.RLIMIT_DATA)[0], getattr(used, "data", 0)),
    }
    return {
        name: max(0, limit - taken)
        for name, (limit, taken) in limits.items()
        if limit != resource.RLIM_INFINITY
    }


def node_memory(reusable: int = 0) -> int:
    """The smallest of the free memory, the cgroup's headroom and Slurm's allocation, in bytes.

    `reusable` bytes are in use already, but by the processes that the answer is for.
    """
    if allowed := chosen(MEMORY_VARIABLE):
        return allowed
    free = min([psutil.virtual_memory().available, *_cgroup_headroom()])
    return max(0, min([free + reusable, *_slurm_memory()]))


def available_disk(path: Path) -> int:
    """The bytes that are free where this path is, or would be."""
    absolute = path.absolute()
    existing = next(place for place in (absolute, *absolute.parents) if os.path.isdir(place))  # noqa: PTH112
    return chosen(DISK_VARIABLE) or shutil.disk_usage(existing).free


def _affinity() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _slurm_allocation() -> Iterator[int]:
    """A job's script or shell may use its cores on this node; a task of srun only its own."""
    in_task = "SLURM_STEP_ID" in os.environ and "SLURM_CPUS_PER_TASK" in os.environ
    in_task = in_task and shell_environment() is None
    count = os.environ.get("SLURM_CPUS_PER_TASK" if in_task else "SLURM_CPUS_ON_NODE", "")
    if count.isdigit():
        yield int(count)


def _slurm_memory() -> Iterator[int]:
    """Slurm counts in MiB, and 0 stands for all of the node's memory."""
    node, core, cores = (
        int(value) if (value := os.environ.get(f"SLURM_{name}", "")).isdigit() else 0
        for name in ("MEM_PER_NODE", "MEM_PER_CPU", "CPUS_ON_NODE")
    )
    if mebibytes := node or core * cores:
        yield mebibytes * 2**20


def _cgroup_quotas() -> Iterator[int]:
    for folder in _cgroups("cpu"):
        words = _read(folder / "cpu.max").split() or [
            _read(folder / "cpu.cfs_quota_us"),
            _read(folder / "cpu.cfs_period_us"),
        ]
        # An unlimited quota reads "max" or "-1".
        if all(word.isdigit() for word in words):
            yield math.floor(int(words[0]) / int(words[1]))


def _cgroup_headroom() -> Iterator[int]:
    """Cached files count as used, but the kernel gives them up on demand."""
    for folder in _cgroups("memory"):
        limit = _read(folder / "memory.max") or _read(folder / "memory.limit_in_bytes")
        used = _read(folder / "memory.current") or _read(folder / "memory.usage_in_bytes")
        if limit.isdigit():
            counts = dict(map(str.split, _read(folder / "memory.stat").splitlines()))
            kinds = ("active_file", "inactive_file")
            cached = sum(int(counts.get(f"total_{kind}", counts.get(kind, 0))) for kind in kinds)
            yield int(limit) - max(0, int(used or 0) - cached)


def _cgroups(controller: str) -> Iterator[Path]:
    """The folder of this process's cgroup and of each ancestor, for cgroup versions 1 and 2."""
    for line in _read(CGROUP_MEMBERSHIP).splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            relative = Path(group.lstrip("/"))
            for ancestor in (relative, *relative.parents):
                yield CGROUP_ROOT / controllers / ancestor


def _read(path: Path) -> str:
    try:
        return path.read_text().strip()
    except OSError:
        return ""
