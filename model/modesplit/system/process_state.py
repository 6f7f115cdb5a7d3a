"""Settings of the whole process that libraries change on our behalf, put back afterwards."""

import multiprocessing
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


@contextmanager
def variables_restored(names: Iterable[str]) -> Iterator[None]:
    """After the block, these environment variables have their earlier values, or none."""
    before = {name: os.environ.get(name) for name in names}
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


@contextmanager
def start_method_left_open() -> Iterator[None]:
    """A program that has not yet called `multiprocessing.set_start_method` can still do so.

    Merely asking for the method fixes it at the default. Numba asks when it starts its threads,
    and Python does when it spawns a process.
    """
    was_open = multiprocessing.get_start_method(allow_none=True) is None
    try:
        yield
    finally:
        default = multiprocessing.get_all_start_methods()[0]
        if was_open and multiprocessing.get_start_method(allow_none=True) == default:
            multiprocessing.set_start_method(None, force=True)


@contextmanager
def numba_threads_restored(threads: int) -> Iterator[None]:
    """After a run on so many threads, the caller's own Numba code has as many as it had before."""
    import numba

    with start_method_left_open():
        # Asking starts Numba's threads, which a run on one thread does without.
        before = numba.get_num_threads() if threads > 1 else None
        try:
            yield
        finally:
            if before:
                numba.set_num_threads(before)
