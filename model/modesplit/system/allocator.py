"""Making the C library give large arrays back to the system as soon as they are freed."""

import ctypes
import platform
from functools import cache

LARGE_BYTES = 4 * 2**20
_KEPT_BYTES = 16 * 2**20
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # Their numbers in glibc's malloc.h.


@cache
def return_large_arrays() -> None:
    """For the rest of this process.

    Left alone, glibc learns to serve up to 32 MB from its heap, which keeps the room of every
    temporary field that lies below a lasting allocation.
    """
    if platform.libc_ver()[0] == "glibc":
        set_option = ctypes.CDLL(None).mallopt
        set_option(_MMAP_THRESHOLD, LARGE_BYTES)
        set_option(_TRIM_THRESHOLD, _KEPT_BYTES)
