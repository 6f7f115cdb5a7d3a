"""Saying why a file could not be written."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from modesplit.errors import OutputError

_ALMOST_NOTHING_BYTES = 2**20


@contextmanager
def explaining_failure(path: Path) -> Iterator[None]:
    """Turn the errors of the system and of NetCDF into one line that names the path."""
    try:
        yield
    except OutputError:
        raise
    except OSError as error:
        raise OutputError(f"{path}: cannot be written: {error.strerror or error}") from error
    except RuntimeError as error:
        if not str(error).startswith("NetCDF"):
            raise
        # HDF5 keeps the system's reason to itself.
        full = shutil.disk_usage(path.absolute().parent).free < _ALMOST_NOTHING_BYTES
        cause = "No space left on device" if full else f"a disk or a quota may be full ({error})"
        raise OutputError(f"{path}: cannot be written: {cause}") from error
