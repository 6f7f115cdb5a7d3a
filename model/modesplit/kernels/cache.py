"""Where compiled kernels are kept on disk."""

import os
import tempfile
from functools import cache
from pathlib import Path

from modesplit.errors import InputError
from modesplit.sources import hash_of_sources

_PACKAGES_WITH_KERNELS = ("grid", "kernels", "ocean", "qg_waves", "stepping", "transport")


@cache
def cache_folder() -> Path:
    """A writable folder named after the sources.

    Numba does not notice an edit to a helper in another file, so any edit gets a new folder.
    """
    name = hash_of_sources(_PACKAGES_WITH_KERNELS)[:16]
    if chosen := os.environ.get("MODESPLIT_CACHE"):
        if not _is_writable(folder := Path(chosen).absolute() / name):
            raise InputError(f"MODESPLIT_CACHE: cannot write to the folder {chosen}")
        return folder
    home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    if _is_writable(folder := home / "modesplit" / name):
        return folder
    # Compiled code is run, so it must never come from a folder that others can write.
    return Path(tempfile.mkdtemp(prefix="modesplit-kernels-"))


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
