"""Settings that name data files: one path, a list of paths, or a pattern."""

import glob
import os
from pathlib import Path, PosixPath
from typing import Annotated, Any

from pydantic import BeforeValidator

from modesplit.errors import shown

_NAMED_IN_FULL = 3


class FileSet(tuple[Path, ...]):
    """Two or more files that are read together, in the order of their paths."""

    def __str__(self) -> str:
        if len(self) <= _NAMED_IN_FULL:
            return ", ".join(map(str, self))
        return f"{self[0]} and {len(self) - 1} more files"


class PinnedPath(PosixPath):
    """A path that may be read only while its content has the hash `digest`.

    It travels with a member's settings, so that whoever reads the file, in whichever process,
    gets the data that the member's id was made from, or an error.
    """

    digest: str | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self),), {"digest": self.digest}


def _require_paths(given: Any) -> Any:
    listed = given if isinstance(given, list | tuple) else [given]
    if given is None or (listed and all(isinstance(each, str | os.PathLike) for each in listed)):
        return given
    raise ValueError(f"expected a path, a pattern or a list of them, got {shown(given)}")


Files = Annotated[Path | tuple[Path, ...] | None, BeforeValidator(_require_paths)]


def paths_of(value: Path | tuple[Path, ...] | None) -> tuple[Path, ...]:
    """The paths that a setting holds, however many there are."""
    return value if isinstance(value, tuple) else (value,) if value else ()


def one_or_several(paths: list[Path]) -> Path | FileSet:
    """The value of a setting that names these files. Their order and repeats do not count."""
    distinct = sorted(set(paths))
    return distinct[0] if len(distinct) == 1 else FileSet(distinct)


def is_pattern(path: Path) -> bool:
    """Whether a path has one of the shell's wildcards."""
    return glob.escape(str(path)) != str(path)


def matches_of(path: Path) -> list[Path]:
    """The files that an absolute pattern matches, or else the path, for its reader to refuse.

    A file or a folder that exists is meant literally, even if its name has brackets.
    """
    if not is_pattern(path) or os.path.lexists(path):
        return [path]
    root = next(folder for folder in path.parents if os.path.lexists(folder))
    # Path.glob would also match hidden files, such as those that a download has not finished.
    found = glob.glob(str(path.relative_to(root)), root_dir=root, recursive=True)  # noqa: PTH207
    return [root / name for name in found] or [path]
