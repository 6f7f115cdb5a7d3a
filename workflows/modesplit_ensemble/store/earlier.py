"""The earlier comparisons that a results folder keeps, as `earlier/1`, `earlier/2` and so on.

Each has its own copy of the products, and shares the members' files with the folder that keeps it.
"""

import os
import shutil
from contextlib import suppress

from modesplit.io.failures import explaining_failure
from modesplit_ensemble.store.folder import EARLIER, ResultsFolder, remove, replacing

# It names the kept comparison until the user has been told of it at the end of a run.
_REPLACED = ".replaced"


def kept_in(folder: ResultsFolder) -> list[ResultsFolder]:
    """The oldest comes first."""
    paths = (path for path in (folder.path / EARLIER).glob("*") if path.name.isdecimal())
    return [ResultsFolder(path) for path in sorted(paths, key=lambda path: int(path.name))]


def next_place(folder: ResultsFolder) -> ResultsFolder:
    last = max((int(kept.path.name) for kept in kept_in(folder)), default=0)
    return ResultsFolder(folder.path / EARLIER / str(last + 1))


def copy_products(folder: ResultsFolder, place: ResultsFolder) -> None:
    """The originals are not touched, and the copy appears whole or not at all."""
    temporary = folder.path / f".{EARLIER}.partial.{os.getpid()}"
    try:
        with explaining_failure(place.path):
            temporary.mkdir(exist_ok=True)
            for product in (*folder.products, folder.report_with_fields):
                if product.is_file():
                    with replacing(temporary / product.name) as copy:
                        shutil.copyfile(product, copy)
            place.path.parent.mkdir(exist_ok=True)
            temporary.rename(place.path)
    finally:
        with suppress(OSError):
            remove(temporary)


def note_replaced(folder: ResultsFolder, kept: ResultsFolder) -> None:
    with replacing(folder.path / EARLIER / _REPLACED) as note:
        note.write_text(kept.path.name)


def take_replaced(folder: ResultsFolder) -> ResultsFolder | None:
    """The kept comparison that was noted, if any. The note is removed."""
    note = folder.path / EARLIER / _REPLACED
    with suppress(OSError, ValueError):
        number = int(note.read_text())
        note.unlink()
        return ResultsFolder(note.with_name(str(number)))
    return None
