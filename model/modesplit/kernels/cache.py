"""Where compiled kernels are kept on disk."""

import os
from functools import cache
from pathlib import Path

from modesplit.caches import is_writable, user_cache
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
        if not is_writable(folder := Path(chosen).absolute() / name):
            raise InputError(f"MODESPLIT_CACHE: cannot write to the folder {chosen}")
        return folder
    return user_cache(name)
