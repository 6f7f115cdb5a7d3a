"""Sharing this machine's cores among runs."""

import os
from collections.abc import Sequence
from pathlib import Path

import psutil

PROCESSORS = Path("/sys/devices/system/cpu")
# Threaded kernels are compiled separately, which a run of fewer cell-steps cannot earn back.
WORK_WORTH_THREADS = 10**9


def physical_cores() -> int:
    """The cores that this process may run on, with the hyperthreads of a core counted once."""
    on_machine = psutil.cpu_count(logical=False) or os.cpu_count() or 1
    if not hasattr(os, "sched_getaffinity"):
        return on_machine
    try:
        siblings = {
            (PROCESSORS / f"cpu{number}/topology/thread_siblings_list").read_text()
            for number in os.sched_getaffinity(0)
        }
    except OSError:
        return on_machine
    return min(len(siblings), on_machine)


def share_cores(work: Sequence[int], cores: int, threads: int | None) -> tuple[int, int]:
    """The number of workers and the threads of each, for runs of so many cell-steps.

    Their product is at most `cores`. `threads` is the user's choice, if there is one.
    """
    if threads is None:
        threads = cores // len(work) if max(work) >= WORK_WORTH_THREADS else 1
    threads = max(1, min(threads, cores))
    return min(len(work), cores // threads), threads
