"""Letting one process fill a cache while others wait, on any file system."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, SoftFileLease

# A holder on another host that has been silent for this long counts as dead.
_LEASE_SECONDS = 30.0


@contextmanager
def taking_turns(path: Path) -> Iterator[None]:
    """Hold the lock of this name, if one can be had. It saves work, and must guard nothing else.

    Where `flock` fails, the lock is a lease: a file that its holder keeps touching. Where no file
    can be made either, the block runs without a lock.
    """
    held = ExitStack()
    try:
        held.enter_context(FileLock(path, fallback_to_soft=False))
    except (OSError, NotImplementedError):
        with suppress(OSError):
            lease = SoftFileLease(path.with_suffix(".lease"), lease_duration=_LEASE_SECONDS)
            held.enter_context(lease)
    try:
        yield
    finally:
        with suppress(OSError):
            held.close()
