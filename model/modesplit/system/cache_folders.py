"""Folders for what can be made again, even where the home folder is read-only or full."""

import os
import stat
import sys
import tempfile
import zlib
from contextlib import suppress
from pathlib import Path
from typing import IO

_SEAL_BYTES, _BLOCK_BYTES = 12, 2**20
_FAILED: set[Path] = set()


def user_cache(name: str) -> Path:
    """A folder that all of this user's processes on the machine agree on.

    It is writable, unless no disk at all has room for it.
    """
    usual = Path(os.devnull) / name  # In a container, a user may have no home at all.
    with suppress(RuntimeError):
        home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        if is_writable(usual := home / "modesplit" / name):
            return usual
    with suppress(OSError):
        # Compiled code is run, so it must never come from a folder that others can write.
        shared = Path(tempfile.gettempdir()) / f"modesplit-{os.getuid()}"
        shared.mkdir(mode=0o700, exist_ok=True)
        status = shared.lstat()
        private = status.st_uid == os.getuid() and not status.st_mode & 0o022
        if private and stat.S_ISDIR(status.st_mode) and is_writable(shared / name):
            return shared / name
    with suppress(OSError):
        return Path(tempfile.mkdtemp(prefix="modesplit-"))
    return usual


def seal(file: IO[bytes]) -> None:
    """End a file with its length and checksum. Pickle and NumPy do not read that far."""
    length = file.seek(0, os.SEEK_END)
    file.seek(0)
    file.write(_seal_of_next(file, length))


def _seal_of_next(file: IO[bytes], length: int) -> bytes:
    checksum = 0
    for start in range(0, length, _BLOCK_BYTES):
        checksum = zlib.crc32(file.read(min(_BLOCK_BYTES, length - start)), checksum)
    return length.to_bytes(8) + checksum.to_bytes(4)


def is_intact(path: Path) -> bool:
    """Whether the file exists, and ends with the seal of all that comes before."""
    with suppress(OSError), path.open("rb") as file:
        length = os.fstat(file.fileno()).st_size - _SEAL_BYTES
        return length > 0 and _seal_of_next(file, length) == file.read()
    return False


def report_failure(folder: Path, error: OSError, consequence: str) -> None:
    """Name a cache that cannot be written, once in each process."""
    if folder not in _FAILED:
        _FAILED.add(folder)
        line = f"{folder}: this cache cannot be written: {error.strerror or error}. {consequence}."
        with suppress(OSError):
            print(line, file=sys.stderr, flush=True)


def has_failed(folder: Path) -> bool:
    """Whether this process has found that it cannot write there."""
    return folder in _FAILED


def is_writable(folder: Path) -> bool:
    """It is made if it is missing."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def give_matplotlib_a_cache() -> None:
    """Without a writable home it would warn, and list the fonts again in every process."""
    if not os.access(os.environ.get("HOME", ""), os.W_OK):
        os.environ.setdefault("MPLCONFIGDIR", str(user_cache("matplotlib")))
