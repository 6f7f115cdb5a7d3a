"""The files of one ensemble's results."""

import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from modesplit.errors import InputError
from modesplit.io.checkpoints import Found, find_checkpoints
from modesplit.io.failures import explaining_failure

DIGEST_LENGTH = 12
EARLIER = "earlier"
_MEMBER_ID = re.compile(rf"[A-Za-z0-9][\w.+-]*_[0-9a-f]{{{DIGEST_LENGTH}}}")
_STAMP_PREFIX = ".collected-"
_RUNNING_PREFIX = ".running-"
_MEMBER_FILES = {"members": ".nc", "logs": ".log", "checksums": ".json", "stability": ".json"}
_HALF_WRITTEN_MEMBERS = "members/.*.partial"
_LEFTOVERS = (
    _HALF_WRITTEN_MEMBERS,
    "members/*.checkpoint/*.partial",
    "checksums/.*.partial.*",
    "stability/.*.partial.*",
    ".*.partial.*",
    ".cluster-*",
    ".shared-*",
    "logs/.cluster-*",
    f"{_RUNNING_PREFIX}*",
)


@dataclass(frozen=True)
class ResultsFolder:
    path: Path

    @property
    def comparison(self) -> Path:
        return self.path / "comparison.nc"

    @property
    def summary(self) -> Path:
        return self.path / "summary.csv"

    @property
    def overview(self) -> Path:
        return self.path / "overview.png"

    @property
    def report(self) -> Path:
        return self.path / "report.html"

    @property
    def report_with_fields(self) -> Path:
        """Where a report is set aside if its pictures of the fields cannot be drawn again."""
        return self.path / "report-with-fields.html"

    @cached_property
    def _home(self) -> Path:
        """The folder with the members' files. An earlier comparison has none of its own."""
        real = Path(os.path.realpath(self.path))
        is_kept = real.parent.name == EARLIER and real.name.isdecimal() and self.comparison.exists()
        return real.parents[1] if is_kept and not (real / "members").exists() else self.path

    @property
    def products(self) -> tuple[Path, ...]:
        return (self.comparison, self.summary, self.overview, self.report)

    @property
    def lock(self) -> Path:
        return self.path / ".lock"

    def stop_flag(self, token: str) -> Path:
        return self.path / f"{_RUNNING_PREFIX}{token}"

    def checksum(self, member_id: str) -> Path:
        home = self._home if _MEMBER_ID.fullmatch(member_id) else self.path  # Or it is a product.
        return home / "checksums" / f"{member_id}.json"

    def history(self, member_id: str) -> Path:
        return self._home / "members" / f"{member_id}.nc"

    def study(self, study_id: str) -> Path:
        return self.path / "stability" / f"{study_id}.json"

    def log(self, member_id: str) -> Path:
        return self._home / "logs" / f"{member_id}.log"

    def stamp(self, fingerprint: str) -> Path:
        """An empty file whose name says which sweep the products describe."""
        return self.path / f"{_STAMP_PREFIX}{fingerprint}"

    def remove_stamps(self) -> None:
        for path in self.path.glob(f"{_STAMP_PREFIX}*"):
            path.unlink()

    def prepare(self) -> None:
        """Make the folders that members write to, and find out now if they cannot."""
        for name in _MEMBER_FILES:
            check_writable(self.path / name)

    def finished_ids(self) -> set[str]:
        return {path.stem for path in self._member_files("members")}

    def files_not_of(self, member_ids: Collection[str]) -> list[Path]:
        """The histories, logs and checksums of other members, and the findings of other studies."""
        files = (path for name in _MEMBER_FILES for path in self._member_files(name))
        return [path for path in files if path.stem not in member_ids]

    def is_being_written(self) -> bool:
        """Whether some member is under way, or was killed during this run."""
        return any(self.path.glob(_HALF_WRITTEN_MEMBERS))

    def leftovers(self) -> list[Path]:
        """What only a live run needs."""
        return [path for pattern in _LEFTOVERS for path in self.path.glob(pattern)]

    def remove_leftovers(self) -> None:
        for path in self.leftovers():
            with suppress(OSError):
                remove(path)

    def checkpoints(self) -> list[Found]:
        found = find_checkpoints(self.path / "members")
        return [checkpoint for checkpoint in found if _MEMBER_ID.fullmatch(checkpoint.stem)]

    def _member_files(self, name: str) -> list[Path]:
        paths = (self._home / name).glob(f"*{_MEMBER_FILES[name]}")
        return sorted(path for path in paths if _MEMBER_ID.fullmatch(path.stem))


def digest_of(text: str) -> str:
    """The hash that ends the name of a member, a study or a stamp."""
    return hashlib.sha256(text.encode()).hexdigest()[:DIGEST_LENGTH]


def check_writable(folder: Path) -> None:
    with explaining_failure(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(b"probe")


def refuse_as_output(output: Path, inputs: Iterable[Path]) -> None:
    """A folder cannot be written, and an input must not be."""
    if output.is_dir() or output.resolve() in {path.resolve() for path in inputs}:
        raise InputError(f"{output}: cannot be the output; name a NetCDF file, such as out.nc")


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary name to write to, which becomes `path` only if the block succeeds."""
    temporary = path.with_name(f".{path.stem}.{os.getpid()}.partial{path.suffix}")
    try:
        with explaining_failure(path):
            yield temporary
            # A network file system may report a full disk only now.
            with temporary.open("rb+") as written:
                os.fsync(written.fileno())
            temporary.replace(path)
    finally:
        with suppress(OSError):
            temporary.unlink()
