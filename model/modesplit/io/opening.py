"""A user's data file, opened lazily: NetCDF 3 or 4, or a Zarr folder."""

import re
import stat
import warnings
from pathlib import Path
from typing import Any

import xarray as xr

from modesplit.errors import InputError
from modesplit.io.data_cache import Watch
from modesplit.settings.files import array_label, described, is_pattern
from modesplit.system.hdf5_locking import turn_off_if_unsupported

_ZARR_MARKS = ("zarr.json", ".zgroup")
_URL = re.compile(r"(?:^|/)(?:https?|ftp|s3|gs|gcs|az|abfs|dap[24]|file):/", re.IGNORECASE)
_OTHER_FORMATS = {
    b"PK\x03\x04": "a zip archive; unpack it",
    b"\x1f\x8b": "compressed with gzip; unpack it",
    b"BZh": "compressed with bzip2; unpack it",
    b"II*\x00": "a TIFF image; download or convert it as NetCDF",
    b"MM\x00*": "a TIFF image; download or convert it as NetCDF",
    b"GRIB": "a GRIB file; convert it to NetCDF",
    b"version https://git-lfs": "a Git LFS pointer; fetch the file with 'git lfs pull'",
    b"<!DOCTYPE": "a web page; download the data again",
    b"<html": "a web page; download the data again",
}


def open_data(path: str | Path, key: str) -> xr.Dataset:
    """The local file that the setting `key` names. Only coordinates are read so far.

    Packed values are unpacked, and fill values become NaN. Times stay numbers with their `units`
    and `calendar`, since climatologies use units that cannot be decoded. Closing the
    dataset raises `InputError` if the file changed while it was open.
    """
    try:
        watch = Watch(path if isinstance(path, Path) else Path(path), key)
    except OSError as error:
        raise InputError(f"{described(path)} ({key}): cannot be read: {error.strerror}") from error
    opened = _open(path, key)

    def close() -> None:
        opened.close()
        watch.check()

    dataset = opened.copy()
    dataset.set_close(close)
    dataset.encoding["watch"] = watch
    return dataset


def watch_of(dataset: xr.Dataset) -> Watch:
    """The state of the file when `open_data` opened it, which is what the dataset holds."""
    return dataset.encoding["watch"]


def _open(path: str | Path, key: str) -> xr.Dataset:
    source = f"{described(path)} ({key})"
    local = Path(path).absolute()  # Both libraries would take a relative "http://..." for a URL.
    try:
        engine = _engine(local)
        options: dict[str, Any] = {"consolidated": False} if engine == "zarr" else {}
        if engine == "netcdf4":
            turn_off_if_unsupported(local)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", xr.SerializationWarning)  # As of two fill values.
            dataset = xr.open_dataset(
                _zarr_store(local) if engine == "zarr" else local,
                engine=engine,
                decode_times=False,
                decode_timedelta=False,
                cache=False,
                **options,
            )
        if engine == "netcdf4":
            _require_whole(dataset, local)
        return dataset
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    except (OSError, ValueError, KeyError, TypeError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{source}: cannot be read as NetCDF or Zarr: {cause}") from error


def require_local(path: Path) -> None:
    """Refuse, with the cause alone, a path that is neither a file nor a Zarr folder."""
    try:
        mode = path.stat().st_mode
    except (FileNotFoundError, NotADirectoryError):
        if array_label(path) is not None:
            raise InputError(f"its copy {path} is gone; give the object again") from None
        remote = "; a URL is never fetched, so download it first" * bool(_URL.search(str(path)))
        unmatched = ", and none matches it as a pattern" * is_pattern(Path(path.name))
        raise InputError(f"no such file{remote or unmatched}") from None
    if stat.S_ISDIR(mode):
        if not any((path / mark).is_file() for mark in _ZARR_MARKS):
            raise InputError(
                f"is a folder, but no Zarr group: it has no {' or '.join(_ZARR_MARKS)}"
            )
    elif not stat.S_ISREG(mode):
        raise InputError("is not a regular file")


def _engine(path: Path) -> str:
    require_local(path)
    if path.is_dir():
        return "zarr"
    with path.open("rb") as file:
        start = file.read(64)
    if not start:
        raise InputError("is empty")
    for mark, advice in _OTHER_FORMATS.items():
        if start.startswith(mark):
            raise InputError(f"is not NetCDF or Zarr, but {advice}")
    return "netcdf4"


def _require_whole(dataset: xr.Dataset, path: Path) -> None:
    """The library reads zeros beyond the end of a NetCDF 3 file, without a word."""
    with path.open("rb") as file:
        if file.read(3) != b"CDF":
            return
    stored = dataset.variables.values()
    needed = sum(own.size * own.encoding.get("dtype", own.dtype).itemsize for own in stored)
    if (size := path.stat().st_size) < needed:
        dataset.close()
        raise InputError(f"is cut short, at {size} of over {needed} bytes; copy it again")


def _zarr_store(path: Path) -> Any:
    """Given a path as text, Zarr would take '::' in it for a chain of URLs."""
    from zarr.storage import LocalStore

    return LocalStore(path, read_only=True)
