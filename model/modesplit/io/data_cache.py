"""What is worked out from a data file is kept until the file changes, so members share the work.

Nothing is kept or returned that was worked out while the file changed, or from a pinned file whose
content is not the one expected.
"""

import hashlib
import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from threading import Lock

import numpy as np

from modesplit.errors import InputError
from modesplit.io.data_notes import hearing_notes, note
from modesplit.settings.files import PinnedPath, described
from modesplit.system.cache_folders import is_intact, report_failure, seal, user_cache
from modesplit.system.locks import taking_turns

# Work on this many bytes is shared with other processes, through the user's cache.
SHARED_FROM_BYTES = 16 * 2**20
_MOST_BYTES_ON_DISK = 2 * 2**30
_MOST_BYTES_IN_MEMORY = 32 * 2**20
# Some file systems count whole seconds, so a second edit so soon could leave the same times.
_SETTLING_SECONDS = 2.0
# The others take the time from a clock that ticks every few milliseconds.
_TICK_SECONDS = 0.05

_IN_MEMORY: dict[str, tuple[np.ndarray, list[str]]] = {}
_IN_MEMORY_LOCK = Lock()


def files_of(path: Path) -> list[Path]:
    """The file itself, or all that a Zarr folder holds."""
    if path.is_file():
        return [path]
    walk = os.walk(path, followlinks=True)
    files = (Path(folder, name) for folder, _, names in walk for name in names)
    return sorted(file for file in files if file.is_file())


class Watch:
    """A file as it is now. `check` refuses it if it has changed since, even if it was restored."""

    def __init__(self, path: Path, key: str | None = None) -> None:
        self._path, self._source = path, described(path) + (f" ({key})" if key else "")
        self.stamps = self._stamps()
        changed = max((stamp[-1] for stamp in self.stamps), default=0)
        self.age = abs(time.time() - changed / 1e9)
        self.is_settled = self.age > (_TICK_SECONDS if changed % 10**9 else _SETTLING_SECONDS)
        self._require_pinned_content()

    def check(self) -> None:
        """Call it after reading."""
        if self._stamps() != self.stamps:
            raise InputError(
                f"{self._source}: changed while it was being read; run the command again once "
                "nothing writes to it"
            )
        if not self.is_settled:
            self._require_pinned_content()

    def _stamps(self) -> list[tuple[str, int, int, int, int]]:
        try:
            statuses = {str(file.absolute()): file.stat() for file in files_of(self._path)}
        except FileNotFoundError:
            return []
        return [
            (name, own.st_size, own.st_ino, own.st_mtime_ns, own.st_ctime_ns)
            for name, own in statuses.items()
        ]

    def _require_pinned_content(self) -> None:
        digest = self._path.digest if isinstance(self._path, PinnedPath) else None
        if digest and not (self.stamps and present_hash(self._path) == digest):
            raise InputError(
                f"{self._source}: has changed since this command began, so it is not the data "
                "that the run was named after. Run the command again to use the new file, or "
                "restore the old one first to keep the members that are finished"
            )


def present_hash(path: Path) -> str:
    """The hash of what a file or a Zarr folder holds now, whether or not its path is pinned."""
    plain = Path(str(path))
    return str(kept(plain, b"sha256", lambda: np.array([_read_through(plain)]))[0])


def _read_through(path: Path) -> str:
    if not path.is_dir():
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    digest = hashlib.sha256()
    for part in files_of(path):
        digest.update(os.fsencode(part.relative_to(path)) + b"\0" + _read_through(part).encode())
    return digest.hexdigest()


def kept(
    path: Path | Watch, task: bytes, work: Callable[[], np.ndarray], size: int | None = None
) -> np.ndarray:
    """The read-only result of `work`, which depends on nothing but the file and the `task`.

    For work on a file that is already open, give the watch that it was opened under.
    `size` is the bytes that it reads or makes; by default, the file's. With 0, the result stays in
    this process, and the work's notes are repeated with it.
    """
    watch = path if isinstance(path, Watch) else Watch(path)
    name = hashlib.sha256(repr(watch.stamps).encode() + task).hexdigest()
    size = sum(stamp[1] for stamp in watch.stamps) if size is None else size

    def watched_work() -> np.ndarray:
        result = work()
        watch.check()
        return result

    if (known := _IN_MEMORY.get(name)) is None:
        with hearing_notes() as notes:
            if size < SHARED_FROM_BYTES:
                result = watched_work()
            else:
                settled = watch.age > _SETTLING_SECONDS
                result = _shared(user_cache("data") / f"{name}.npy", watched_work, settled)
        result.flags.writeable = False
        known = result, notes
        if watch.is_settled:
            _remember(name, known)
    for line in known[1]:
        note(line)
    return known[0]


def _remember(name: str, entry: tuple[np.ndarray, list[str]]) -> None:
    """The oldest results make room."""
    if entry[0].nbytes > _MOST_BYTES_IN_MEMORY:
        return
    with _IN_MEMORY_LOCK:
        _IN_MEMORY[name] = entry
        while sum(result.nbytes for result, _ in _IN_MEMORY.values()) > _MOST_BYTES_IN_MEMORY:
            del _IN_MEMORY[next(iter(_IN_MEMORY))]


def _shared(file: Path, work: Callable[[], np.ndarray], settled: bool) -> np.ndarray:
    """One process works while the others wait. A cache that fails costs only time."""
    if (stored := _load(file)) is not None:
        return stored
    with taking_turns(file.with_suffix(".lock")):
        if (stored := _load(file)) is not None:
            return stored
        result = work()
        try:
            if settled:
                _store(file, result)
        except OSError as error:
            report_failure(file.parent, error, "Going on without it")
        return result


def _load(file: Path) -> np.ndarray | None:
    with suppress(OSError, ValueError, EOFError):
        return np.asarray(np.load(file, mmap_mode="r")) if is_intact(file) else None
    return None


def _store(file: Path, result: np.ndarray) -> None:
    """The oldest results make room."""
    room = _MOST_BYTES_ON_DISK - result.nbytes
    with suppress(FileNotFoundError):  # Another process may be making room too.
        for other in sorted(file.parent.glob("*.npy"), key=lambda each: -each.stat().st_mtime):
            if (room := room - other.stat().st_size) < 0:
                other.unlink()
    partial = file.with_suffix(f".{os.getpid()}.npy")
    try:
        with partial.open("wb+") as stream:
            np.save(stream, result)
            seal(stream)
        partial.replace(file)
    finally:
        partial.unlink(missing_ok=True)
