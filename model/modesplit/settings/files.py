"""Settings that name data files: one path, a list of paths, or a pattern."""

import glob
import os
import re
from pathlib import Path, PosixPath
from typing import Annotated, Any
from urllib.parse import quote, unquote

from pydantic import BeforeValidator

from modesplit.errors import shown

_NAMED_IN_FULL = 3
# The file that stands for an xarray object is known by its path, in any process and at any time.
_ARRAY_FILE = re.compile(r".*/[0-9a-f]{16}/([^/]*)\.xarray\.nc", re.DOTALL)
_LONGEST_LABEL = 56


class FileSet(tuple[Path, ...]):
    """Two or more files that are read together, in the order of their paths."""

    def __str__(self) -> str:
        if len(self) <= _NAMED_IN_FULL:
            return ", ".join(map(described, self))
        return f"{described(self[0])} and {len(self) - 1} more files"


class PinnedPath(PosixPath):
    """A path that may be read only while its content has the hash `digest`.

    It travels with a member's settings, so that whoever reads the file, in whichever process,
    gets the data that the member's id was made from, or an error.
    """

    digest: str | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self),), {"digest": self.digest}


def array_file_name(label: str) -> str:
    """The name of the file that stands for an xarray object. It holds the object's label."""
    if len(label) > _LONGEST_LABEL:  # The end may be the number that tells two objects apart.
        label = f"{label[: _LONGEST_LABEL - 11]}...{label[-8:]}"
    safe = re.sub(r"[\x00-\x1f/\\%*?\[\]{}]", lambda found: quote(found[0], safe=""), label)
    return f"{safe}.xarray.nc"


def array_label(path: object) -> str | None:
    """The label of the xarray object that a path stands for, if it stands for one."""
    found = isinstance(path, str | Path) and _ARRAY_FILE.fullmatch(str(path))
    return unquote(found[1]) if found else None


def described(files: object) -> str:
    """What messages call a setting's file or files."""
    label = array_label(files)
    return str(files) if label is None else f"the xarray object '{label}'"


def short_name(path: Path) -> str:
    """What messages call one of several files."""
    return path.name if array_label(path) is None else described(path)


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
