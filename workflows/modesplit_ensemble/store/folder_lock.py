"""One live command at a time on a results folder.

The lock is a lease: a file that its holder keeps touching. It needs no `flock`, which cluster file
systems often lack or keep to one node, and no agreement between clocks.
"""

import socket
from collections.abc import Callable
from contextlib import suppress

import psutil
from filelock import OwnerRecord, SoftFileLease, Timeout

from modesplit.io.failures import explaining_failure
from modesplit.system.hdf5_locking import turn_off_if_unsupported
from modesplit_ensemble.store.folder import ResultsFolder
from modesplit_ensemble.terminal import error_console

# A holder that has been silent for this long counts as dead.
LEASE_SECONDS = 30.0
_HEARTBEAT_SECONDS = 1.0
_TRY_SECONDS = 0.2
_QUIET_TRIES = 15


class FolderBusyError(OSError):
    """Another live command holds the results folder."""


class FolderLock:
    def __init__(self, folder: ResultsFolder, on_loss: Callable[[], None] = lambda: None) -> None:
        self._folder = folder
        self._lease = SoftFileLease(
            folder.lock.absolute(),
            lease_duration=LEASE_SECONDS,
            heartbeat_interval=_HEARTBEAT_SECONDS,
            on_compromise=lambda _: on_loss(),
            thread_local=False,
        )

    @property
    def held(self) -> bool:
        return self._lease.is_locked and not self._lease.compromise

    def acquire(self) -> None:
        """Take over from a dead holder: at once on its own host, else when its lease runs out."""
        first, tries = heartbeat(self._folder), 0
        while not self._try():
            owner, beat, tries = self._lease.owner, heartbeat(self._folder), tries + 1
            if owner and (_is_suspended_here(owner) or (first and beat and beat != first)):
                raise FolderBusyError(
                    f"{self._folder.path}: in use by {_described(owner)}; wait for it to end, "
                    "or give this experiment another name"
                )
            first = first or beat
            if owner and tries == _QUIET_TRIES:
                error_console.print(
                    f"{self._folder.path}: was in use by {_described(owner)}; going on if that "
                    f"stays silent for {LEASE_SECONDS:g} s."
                )
        turn_off_if_unsupported(self._folder.path)

    def release(self) -> None:
        with suppress(OSError):
            self._lease.release(force=True)

    def _try(self) -> bool:
        with explaining_failure(self._folder.path), suppress(Timeout):
            self._lease.acquire(timeout=_TRY_SECONDS)
        return self._lease.is_locked


def heartbeat(folder: ResultsFolder) -> tuple[bytes, int] | None:
    """The holder's mark and its last sign of life, or None if the folder is free."""
    try:
        # NFS may answer from its cache, except for a file that has just been opened.
        with folder.lock.open("rb") as file:
            return file.read(), folder.lock.stat().st_mtime_ns
    except (FileNotFoundError, NotADirectoryError, PermissionError):
        return None


def _host(owner: OwnerRecord) -> str:
    """The name without the mark that tells containers apart."""
    return owner.hostname.partition("?")[0]


def _described(owner: OwnerRecord) -> str:
    return f"process {owner.pid} on {_host(owner)}"


def _is_suspended_here(owner: OwnerRecord) -> bool:
    """A suspended process keeps its folder, although it is silent."""
    with suppress(psutil.Error):
        here = _host(owner) == socket.gethostname()
        return here and psutil.Process(owner.pid).status() == psutil.STATUS_STOPPED
    return False
