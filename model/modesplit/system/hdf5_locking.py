"""Doing without HDF5's file locks, which fail on file systems that have no `flock`.

Our files need none: each is written under a temporary name, and renamed when it is whole. HDF5
reads its setting from the environment, once, when netCDF4 is imported.
"""

import os
import sys
from contextlib import suppress

_VARIABLE = "HDF5_USE_FILE_LOCKING"
_NETCDF_MODULE = "netCDF4._netCDF4"
# The function that reads the variable has the second name in HDF5 1.14, and else the first.
_READERS_OF_THE_VARIABLE = ("H5F__init_package", "H5F_init")
_may_lock = True


def turn_off_by_default() -> None:
    """For this process and those that it starts, unless the user has made a choice."""
    global _may_lock  # noqa: PLW0603
    is_off = os.environ.setdefault(_VARIABLE, "FALSE") in ("FALSE", "0")
    _may_lock = not is_off or _NETCDF_MODULE in sys.modules


def turn_off_if_unsupported(path: str | os.PathLike[str]) -> None:
    """Call this before opening a file, or making one in a folder.

    It is for programs that imported netCDF4 before modesplit, or that ask for locks. Where locks
    work, they stay on, since HDF5 will not open one file under both settings at once.
    """
    global _may_lock
    if not _may_lock or not _refuses_locks(path):
        return
    os.environ[_VARIABLE], _may_lock = "FALSE", False
    if module := sys.modules.get(_NETCDF_MODULE):
        import ctypes

        # NetCDF passes no such option to HDF5, and HDF5 has no public way to read it again.
        with suppress(OSError, StopIteration):
            library = ctypes.PyDLL(module.__file__)
            next(filter(None, (getattr(library, n, None) for n in _READERS_OF_THE_VARIABLE)))()


def _refuses_locks(path: str | os.PathLike[str]) -> bool:
    """A folder itself is no test: NFS locks one without asking its server."""
    import fcntl
    import tempfile

    is_folder = os.path.isdir(path)  # noqa: PTH112
    with (
        suppress(OSError),
        tempfile.TemporaryFile(dir=path) if is_folder else open(path, "rb") as file,  # noqa: PTH123
    ):
        try:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError as error:
            return not isinstance(error, BlockingIOError)
    return False
