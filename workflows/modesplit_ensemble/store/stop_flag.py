"""How a running member learns that it must stop, wherever it runs.

The driver keeps a file in the results folder for as long as members may go on. That reaches Dask
workers and separate Snakemake jobs alike, even when the driver or the network has gone.
"""

import hashlib
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from modesplit.errors import StoppedError
from modesplit.io.failures import explaining_failure
from modesplit_ensemble.store.folder import DIGEST_LENGTH, ResultsFolder
from modesplit_ensemble.store.folder_lock import LEASE_SECONDS, heartbeat

# Tells a member's own Snakemake job which run it belongs to.
TOKEN_VARIABLE = "MODESPLIT_RUN"
_LOOK_SECONDS = 0.5
# A file system that stalls silences the driver too, so one long gap proves nothing.
_MOST_SECONDS_A_LOOK = 5.0


@dataclass(frozen=True)
class StopFlag:
    """Tells the members of one holder of the folder's lock to stop.

    It is set while its file is absent, so that setting it needs no room on the disk.
    """

    folder: ResultsFolder
    token: str

    @classmethod
    def of_holder(cls, folder: ResultsFolder) -> "StopFlag":
        beat = heartbeat(folder)
        return cls(ResultsFolder(folder.path.absolute()), _token(beat[0]) if beat else "")

    @property
    def _path(self) -> Path:
        return self.folder.stop_flag(self.token)

    @property
    def is_set(self) -> bool:
        try:
            self._path.read_bytes()  # Unlike a look at its status, this gets past NFS's cache.
        except OSError as error:
            return isinstance(error, FileNotFoundError)
        return False

    def clear(self) -> None:
        with explaining_failure(self.folder.path):
            self._path.touch()

    def set(self) -> bool:
        """Returns whether this call was the one that did it."""
        with suppress(OSError):
            self._path.unlink()
            return True
        return False


class StopCheck:
    """Asked after every step of a member. It looks at the folder only now and then."""

    def __init__(self, stop_flag: StopFlag) -> None:
        self._stop_flag = stop_flag
        self._looked: float | None = None  # Each machine has its own clock.
        self._beat: tuple[bytes, int] | None = None
        self._silence = 0.0

    def __call__(self) -> bool:
        now = time.monotonic()
        elapsed = _LOOK_SECONDS if self._looked is None else now - self._looked
        if elapsed < _LOOK_SECONDS:
            return False
        self._looked = now
        try:
            beat = heartbeat(self._stop_flag.folder)
        except OSError:
            return False
        if beat and _token(beat[0]) != self._stop_flag.token:
            # No checkpoint: the new holder may be writing the same one.
            raise StoppedError("stopped, since another run has taken over the folder")
        silent = beat == self._beat
        self._silence = self._silence + min(elapsed, _MOST_SECONDS_A_LOOK) if silent else 0.0
        self._beat = beat
        return self._silence > LEASE_SECONDS or self._stop_flag.is_set


def _token(mark: bytes) -> str:
    return hashlib.sha256(mark).hexdigest()[:DIGEST_LENGTH]
