"""Sharing this machine's cores among runs."""

from collections.abc import Sequence

# Threaded kernels are compiled separately, which a run of fewer cell-steps cannot earn back.
WORK_WORTH_THREADS = 10**9


def share_cores(work: Sequence[int], cores: int, threads: int | None) -> tuple[int, int]:
    """The number of workers and the threads of each, for runs of so many cell-steps.

    Their product is at most `cores`. `threads` is the user's choice, if there is one.
    """
    if threads is None:
        threads = cores // len(work) if max(work) >= WORK_WORTH_THREADS else 1
    threads = max(1, min(threads, cores))
    return min(len(work), cores // threads), threads
