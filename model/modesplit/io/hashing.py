"""The hash of a data file's content. A large file is read once, not once by each process."""

import hashlib
import os
import time
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from filelock import FileLock

from modesplit.caches import user_cache
from modesplit.errors import InputError

REMEMBERED_FROM_BYTES = 16 * 2**20
# Some file systems count whole seconds, so a second edit so soon could leave the same times.
_SETTLING_SECONDS = 2.0
_DIGITS = 64


def content_hash(path: Path, key: str) -> str:
    """Of a file, or of all that a Zarr folder holds. `key` is the setting that names it.

    A copy has the same hash. It is worked out again whenever a size or a time of change differs.
    """
    from modesplit.io.opening import require_local

    try:
        require_local(path)
        files = _files(path)
        statuses = [file.stat() for file in files]
        stamps = [(each.st_size, each.st_mtime_ns, each.st_ctime_ns) for each in statuses]
        stamp = hashlib.sha256(repr((list(map(str, files)), stamps)).encode()).hexdigest()
        large = sum(each.st_size for each in statuses) >= REMEMBERED_FROM_BYTES
        return _hash_at(path, stamp, max(each.st_ctime for each in statuses) if large else None)
    except InputError as error:
        raise InputError(f"{path} ({key}): {error}") from None
    except OSError as error:
        raise InputError(f"{path} ({key}): cannot be read: {error.strerror}") from error


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    walk = os.walk(path, followlinks=True)
    files = (Path(folder, name) for folder, _, names in walk for name in names)
    return sorted(file for file in files if file.is_file())


@lru_cache(maxsize=256)
def _hash_at(path: Path, stamp: str, changed: float | None) -> str:
    """`changed` is given for a file whose hash is worth sharing with other processes."""
    if changed is None:
        return _read_through(path)
    note = user_cache("hashes") / stamp
    with suppress(OSError):
        if len(known := note.read_text()) == _DIGITS:
            return known
    with FileLock(note.with_suffix(".lock")):
        if note.exists() and len(known := note.read_text()) == _DIGITS:
            return known
        settled = abs(time.time() - changed) > _SETTLING_SECONDS
        digest = _read_through(path)
        if settled:
            with suppress(OSError):
                note.write_text(digest)
    return digest


def _read_through(path: Path) -> str:
    if not path.is_dir():
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    digest = hashlib.sha256()
    for part in _files(path):
        digest.update(os.fsencode(part.relative_to(path)) + b"\0" + _read_through(part).encode())
    return digest.hexdigest()
