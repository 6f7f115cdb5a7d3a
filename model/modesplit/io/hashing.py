"""The hash of a data file's content."""

import hashlib
import os
from pathlib import Path

import numpy as np

from modesplit.errors import InputError
from modesplit.io.keeping import files_of, kept


def content_hash(path: Path, key: str) -> str:
    """Of a file, or of all that a Zarr folder holds. `key` is the setting that names it.

    A copy has the same hash. A large file is read once, not once by each process.
    """
    from modesplit.io.opening import require_local  # It loads xarray.

    try:
        require_local(path)
        return str(kept(path, b"sha256", lambda: np.array([_read_through(path)]))[0])
    except InputError as error:
        raise InputError(f"{path} ({key}): {error}") from None
    except OSError as error:
        raise InputError(f"{path} ({key}): cannot be read: {error.strerror}") from error


def _read_through(path: Path) -> str:
    if not path.is_dir():
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    digest = hashlib.sha256()
    for part in files_of(path):
        digest.update(os.fsencode(part.relative_to(path)) + b"\0" + _read_through(part).encode())
    return digest.hexdigest()
