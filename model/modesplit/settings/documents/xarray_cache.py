"""The files in the user's cache that stand for xarray objects.

Each lies in a folder that is named after its content, and its own name holds the object's label.
"""

import filecmp
import hashlib
import os
import shutil
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from modesplit.errors import InputError, OutputError
from modesplit.settings.files import array_file_name
from modesplit.system.cache_folders import user_cache

if TYPE_CHECKING:
    import xarray as xr

MOST_BYTES = 2**30
MOST_OBJECTS = 200
# A run that has just been given a file may not have read it yet.
SPARED_SECONDS = 3600
_DIGEST_LENGTH = 16


def cached_file(dataset: "xr.Dataset", label: str, key: str) -> Path:
    """The file of a dataset that the setting `key` holds. Equal content has the same path."""
    from modesplit.settings.documents.xarray_encoding import write_exactly

    cache, name = user_cache("arrays"), array_file_name(label)
    source = f"the xarray object '{label}' ({key})"
    try:
        with tempfile.TemporaryDirectory(dir=cache, prefix="partial-") as folder:
            written = Path(folder) / "array.nc"
            write_exactly(dataset, written)
            with written.open("rb") as file:
                digest = hashlib.file_digest(file, "sha256").hexdigest()
            path = cache / digest[:_DIGEST_LENGTH] / name
            path.parent.mkdir(exist_ok=True)
            os.utime(path.parent)  # To touch the file would tell its readers that it has changed.
            if not (path.exists() and filecmp.cmp(written, path, shallow=False)):
                written.replace(path)
    except (OSError, RuntimeError, ValueError, TypeError, AttributeError, KeyError) as error:
        if isinstance(error, OSError | RuntimeError) and _has_no_room(cache):
            raise OutputError(
                f"{source}: there is no room for its copy in {cache}; "
                "set XDG_CACHE_HOME to a folder that has some, or select less of it"
            ) from error
        raise InputError(f"{source}: cannot be read and copied: {error}") from error
    _make_room(cache)
    return path


def _has_no_room(cache: Path) -> bool:
    return not os.access(cache, os.W_OK) or shutil.disk_usage(cache).free < MOST_BYTES


def _make_room(cache: Path) -> None:
    """Those that were used longest ago go first, and so does what a killed process has left."""
    room = MOST_BYTES
    with suppress(OSError):  # Another process may be making room too.
        folders = sorted(cache.iterdir(), key=lambda folder: -folder.stat().st_mtime)
        for number, folder in enumerate(folders):
            files = [file.stat() for file in folder.iterdir()]
            room -= sum(file.st_size for file in files)
            used = max(status.st_mtime for status in (folder.stat(), *files))
            is_spare = room < 0 or number >= MOST_OBJECTS or folder.name.startswith("partial-")
            if is_spare and time.time() - used > SPARED_SECONDS:
                shutil.rmtree(folder)
