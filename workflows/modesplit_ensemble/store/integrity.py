"""Telling whole results from damaged ones.

Each file has a record of its checksum, and of the size and times that it had when the checksum was
last confirmed. A file is read again only if those have changed, as after a write or a copy.
"""

import hashlib
import json
import os
import threading
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from modesplit.errors import InputError
from modesplit.system.hdf5_locking import turn_off_if_unsupported
from modesplit_ensemble.store.folder import ResultsFolder, replacing

# The NetCDF library must not open or close files on two threads at once.
FILE_LOCK = threading.Lock()
# What the NetCDF library and xarray raise on bytes that are not what was written.
READ_ERRORS = (OSError, RuntimeError, AttributeError, KeyError, IndexError, ValueError)
_READERS = 8


class _Record(NamedTuple):
    sha256: str
    size: int
    modified_ns: int
    changed_ns: int


def record_checksum(folder: ResultsFolder, member_id: str) -> None:
    _save(_measure(folder.history(member_id)), folder.checksum(member_id))


def note_touch(path: Path, record: Path) -> None:
    """Carry a checksum over to the new times of a file that was touched just after its writing."""
    with suppress(OSError):
        if (recorded := _load(record)) and (status := path.stat()).st_size == recorded.size:
            _save(_record(recorded.sha256, status), record)


def find_damage(folder: ResultsFolder, member_ids: Iterable[str], remember: bool) -> dict[str, str]:
    """What is wrong with each of these members' files that is not whole."""
    doubtful = [
        member_id
        for member_id in member_ids
        if not _is_unchanged(folder.history(member_id), folder.checksum(member_id))
    ]
    with ThreadPoolExecutor(_READERS) as readers:
        found = readers.map(lambda member_id: damage_of(folder, member_id, remember), doubtful)
        return {member: damage for member, damage in zip(doubtful, found, strict=True) if damage}


def damage_of(folder: ResultsFolder, member_id: str, remember: bool = False) -> str | None:
    """What is wrong with a member's file, if anything. Refuses one that a later release wrote.

    With `remember`, a file that proves whole is not read again next time.
    """
    path, recorded = folder.history(member_id), _load(folder.checksum(member_id))
    if _is_unchanged(path, folder.checksum(member_id)):
        return None
    try:
        found = _measure(path)
    except OSError as error:
        # The file may well be whole, so it must not be replaced.
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    if recorded and found.sha256 != recorded.sha256:
        refuse_newer_format(path)
        return _difference(found.size, recorded)
    # A process that was killed just after its last write leaves no record.
    if not recorded and (problem := _read_through(path)):
        return problem
    if remember:
        with suppress(OSError):
            _save(found, folder.checksum(member_id))
    return None


def size_damage(folder: ResultsFolder, member_id: str) -> str | None:
    """The damage that shows without reading the file."""
    size, recorded = folder.history(member_id).stat().st_size, _load(folder.checksum(member_id))
    if recorded and size != recorded.size:
        return _difference(size, recorded)
    return None if size else "it is empty"


def record_products(folder: ResultsFolder, products: Iterable[Path]) -> None:
    """Call this after writing them. One that gets no record is only written once more."""
    for path in products:
        with suppress(OSError):
            folder.checksum(path.name).unlink(missing_ok=True)
            _save(_measure(path), folder.checksum(path.name))


def unsound_products(folder: ResultsFolder, remember: bool) -> dict[Path, str | None]:
    """The products that are not known to be whole, with the damage of each, if any was found."""
    unsound: dict[Path, str | None] = {}
    for path in folder.products:
        record = folder.checksum(path.name)
        if _is_unchanged(path, record):
            continue
        unsound[path] = None
        with suppress(OSError):
            if recorded := _load(record):
                found = _measure(path)
                if found.sha256 != recorded.sha256:
                    unsound[path] = _difference(found.size, recorded)
                    continue
                del unsound[path]
                if remember:
                    _save(found, record)
    return unsound


def _difference(size: int, recorded: _Record) -> str:
    if size == recorded.size:
        return "its bytes are not those that were written"
    return f"it has {size} bytes of the {recorded.size} that were written"


def refuse_newer_format(path: Path) -> None:
    import netCDF4

    from modesplit.io.history import check_format_version

    attributes = {}
    turn_off_if_unsupported(path)
    with FILE_LOCK, suppress(*READ_ERRORS), netCDF4.Dataset(path) as file:
        attributes = {"format_version": int(file.format_version)}
    check_format_version(attributes, path)


def _read_through(path: Path) -> str | None:
    import netCDF4

    refuse_newer_format(path)
    try:
        with FILE_LOCK, netCDF4.Dataset(path) as file:
            file.getncattr("status")
            for variable in file.variables.values():
                for record in range(len(variable)) if variable.ndim > 1 else [...]:
                    variable[record]
    except READ_ERRORS as error:
        return f"it cannot be read: {getattr(error, 'strerror', None) or error}"
    return None


def _is_unchanged(path: Path, record: Path) -> bool:
    recorded = _load(record)
    with suppress(OSError):
        status = path.stat()
        return recorded is not None and recorded == _record(recorded.sha256, status)
    return False


def _measure(path: Path) -> _Record:
    with path.open("rb") as file:
        status = os.fstat(file.fileno())
        return _record(hashlib.file_digest(file, "sha256").hexdigest(), status)


def _record(checksum: str, status: os.stat_result) -> _Record:
    return _Record(checksum, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


def _load(path: Path) -> _Record | None:
    try:
        return _Record(**json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return None


def _save(record: _Record, path: Path) -> None:
    path.parent.mkdir(exist_ok=True)
    with replacing(path) as temporary:
        temporary.write_text(json.dumps(record._asdict()))
