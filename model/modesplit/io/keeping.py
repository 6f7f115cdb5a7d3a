"""What is worked out from a data file is kept until the file changes, so members share the work."""

import hashlib
import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from threading import Lock

import numpy as np

from modesplit.caches import is_intact, report_failure, seal, user_cache
from modesplit.io.notes import hearing_notes, note
from modesplit.locks import taking_turns

# Work on this many bytes is shared with other processes, through the user's cache.
SHARED_FROM_BYTES = 16 * 2**20
_MOST_BYTES_ON_DISK = 2 * 2**30
_MOST_BYTES_IN_MEMORY = 32 * 2**20
# Some file systems count whole seconds, so a second edit so soon could leave the same times.
_SETTLING_SECONDS = 2.0

_IN_MEMORY: dict[str, tuple[np.ndarray, list[str]]] = {}
_IN_MEMORY_LOCK = Lock()


def files_of(path: Path) -> list[Path]:
    """The file itself, or all that a Zarr folder holds."""
    if path.is_file():
        return [path]
    walk = os.walk(path, followlinks=True)
    files = (Path(folder, name) for folder, _, names in walk for name in names)
    return sorted(file for file in files if file.is_file())


def kept(
    path: Path, task: bytes, work: Callable[[], np.ndarray], size: int | None = None
) -> np.ndarray:
    """The read-only result of `work`, which depends on nothing but the file and the `task`.

    `size` is the bytes that it reads or makes; by default, the file's. With 0, the result stays in
    this process, and the work's notes are repeated with it.
    """
    statuses = {str(file.absolute()): file.stat() for file in files_of(path)}
    stamps = [(n, own.st_size, own.st_mtime_ns, own.st_ctime_ns) for n, own in statuses.items()]
    name = hashlib.sha256(repr(stamps).encode() + task).hexdigest()
    size = sum(own.st_size for own in statuses.values()) if size is None else size
    if (known := _IN_MEMORY.get(name)) is None:
        with hearing_notes() as notes:
            if size < SHARED_FROM_BYTES:
                result = work()
            else:
                changed = max(own.st_ctime for own in statuses.values())
                result = _shared(user_cache("data") / f"{name}.npy", work, changed)
        result.flags.writeable = False
        _remember(name, known := (result, notes))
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


def _shared(file: Path, work: Callable[[], np.ndarray], changed: float) -> np.ndarray:
    """One process works while the others wait. A cache that fails costs only time."""
    if (stored := _load(file)) is not None:
        return stored
    with taking_turns(file.with_suffix(".lock")):
        if (stored := _load(file)) is not None:
            return stored
        settled = abs(time.time() - changed) > _SETTLING_SECONDS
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
