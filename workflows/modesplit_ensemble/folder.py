"""The files of one ensemble's results."""

import os
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from modesplit.io.checkpoints import Found, find_checkpoints

DIGEST_LENGTH = 12
_MEMBER_ID = re.compile(rf"[A-Za-z0-9][\w.+-]*_[0-9a-f]{{{DIGEST_LENGTH}}}")
_STAMP_PREFIX = ".collected-"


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
    def products(self) -> tuple[Path, ...]:
        return (self.comparison, self.summary, self.overview)

    def history(self, member_id: str) -> Path:
        return self.path / "members" / f"{member_id}.nc"

    def log(self, member_id: str) -> Path:
        return self.path / "logs" / f"{member_id}.log"

    def stamp(self, fingerprint: str) -> Path:
        """An empty file whose name says which sweep the products describe."""
        return self.path / f"{_STAMP_PREFIX}{fingerprint}"

    def remove_stamps(self) -> None:
        for path in self.path.glob(f"{_STAMP_PREFIX}*"):
            path.unlink()

    def finished_ids(self) -> set[str]:
        return {found for found, path in self._member_files() if path.suffix == ".nc"}

    def files_not_of(self, member_ids: Collection[str]) -> list[Path]:
        """The histories and logs of other members, and what killed runs left half-written."""
        others = [path for found, path in self._member_files() if found not in member_ids]
        return [*others, *self.path.glob("members/.*.partial")]

    def checkpoints(self) -> list[Found]:
        found = find_checkpoints(self.path / "members")
        return [checkpoint for checkpoint in found if _MEMBER_ID.fullmatch(checkpoint.stem)]

    def _member_files(self) -> Iterator[tuple[str, Path]]:
        for path in sorted([*self.path.glob("members/*.nc"), *self.path.glob("logs/*.log")]):
            if _MEMBER_ID.fullmatch(path.stem):
                yield path.stem, path


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary name to write to, which becomes `path` only if the block succeeds."""
    temporary = path.with_name(f".{path.stem}.{os.getpid()}{path.suffix}")
    try:
        yield temporary
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)
