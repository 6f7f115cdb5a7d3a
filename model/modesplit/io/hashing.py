"""The hash of a data file's content."""

import hashlib
from pathlib import Path

from modesplit.errors import InputError
from modesplit.io.data_cache import present_hash
from modesplit.settings.files import PinnedPath, described


def content_hash(path: Path | tuple[Path, ...], key: str) -> str:
    """Of a file, of all that a Zarr folder holds, or of several. `key` is their setting.

    A copy has the same hash, whatever its name. A large file is read once, not once by each
    process. A pinned path has the hash that it was pinned to.
    """
    from modesplit.io.opening import require_local  # It loads xarray.

    if isinstance(path, tuple):
        parts = sorted(content_hash(each, key) for each in path)
        return hashlib.sha256(" ".join(parts).encode()).hexdigest()
    if isinstance(path, PinnedPath) and path.digest:
        return path.digest
    try:
        require_local(path)
        return present_hash(path)
    except InputError as error:
        cause = str(error).removeprefix(f"{described(path)}: ")
        raise InputError(f"{described(path)} ({key}): {cause}") from None
    except OSError as error:
        raise InputError(f"{described(path)} ({key}): cannot be read: {error.strerror}") from error
