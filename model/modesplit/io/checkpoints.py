"""Checkpoints: a folder beside a run's output, with its state and its records so far.

Each checkpoint adds one file of the records that are new, and then replaces the state, which lists
those files. Arrays are stored whole, so a checkpoint fits any number of ranks.
"""

import json
import math
import os
import re
import shutil
import uuid
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import ZipFile

from modesplit.io import archives
from modesplit.io.archives import DAMAGE
from modesplit.io.attributes import read_attributes
from modesplit.io.failures import explaining_failure
from modesplit.io.history import History
from modesplit.io.lineage import Code, Part, continued, describe_parts, parts_of_checkpoint
from modesplit.parallel import ALONE, Block, Piece, Team

FORMAT_VERSION = 1
KEY_LENGTH = 12
_NAME = re.compile(rf"(.*)\.([0-9a-f]{{{KEY_LENGTH}}})\.checkpoint", re.DOTALL)
_HASH_OF_MEMBER = re.compile(r"_[0-9a-f]{12}$")
_LONGEST_STEM_BYTES = 200
_STATE = "state.zip"


class Found(NamedTuple):
    """A checkpoint, with the stem of its run's output and the start of its run's key."""

    path: Path
    stem: str
    key: str


class Owner(NamedTuple):
    """A run: the keys that its checkpoints may have, its code, and its end in seconds.

    It saves under the first key. The others are those that earlier code gave it.
    """

    keys: tuple[str, ...]
    code: Code
    end: float


def find_checkpoints(folder: Path) -> Iterator[Found]:
    """The checkpoints in a folder."""
    for path in sorted(folder.glob("*.checkpoint")):
        if match := _NAME.fullmatch(path.name):
            yield Found(path, match[1], match[2])


class Checkpoints:
    """Saves one run's checkpoints, and finds one to resume from."""

    def __init__(
        self, output: Path, owner: Owner, lasting: bool = True, team: Team = ALONE
    ) -> None:
        """A checkpoint that is not `lasting` only bridges an interruption."""
        self._stem = os.fsencode(output.stem)[:_LONGEST_STEM_BYTES].decode(errors="ignore")
        self._owner, self._key, self._suffix = owner, owner.keys[0], output.suffix
        self.path = output.with_name(f"{self._stem}.{self._key[:KEY_LENGTH]}.checkpoint")
        self._lasting, self._team = lasting, team
        self.parts = [Part(0.0, owner.code)]
        self._inherited: list[Path] = []
        self._record_files: list[str] = []
        self._saved_records: dict[str, int] = {}

    def save(self, time: float, snapshot: dict[str, Any], history: History) -> None:
        """Replace the checkpoint, or else leave it whole. Snapshots hold JSON types and pieces."""
        if not self._team.leads:
            archives.write_snapshot(None, snapshot, history.block)
            return
        with explaining_failure(self.path):
            self._save(time, snapshot, history)

    def finish(self) -> None:
        """The run's result is written, so its checkpoint goes unless someone asked for it."""
        for path in [*self._inherited, *[self.path] * (not self._lasting)]:
            if self._team.leads and not _was_asked_for(path):
                shutil.rmtree(path, ignore_errors=True)

    def _save(self, time: float, snapshot: dict[str, Any], history: History) -> None:
        self.path.mkdir(exist_ok=True)
        files, counts = list(self._record_files), history.counts()
        if counts != self._saved_records:
            files.append(f"records-{uuid.uuid4().hex}.zip")
            with archives.new_archive(self.path / files[-1]) as archive:
                for axis, name, (record, level), values in history.blocks_since(
                    self._saved_records
                ):
                    entry = f"{axis}/{name}/{record}/{level}"
                    archives.write_array(archive, entry, Piece(values), Block())
        header = {"format_version": FORMAT_VERSION, "key": self._key, "time": time, "files": files}
        header |= {"lasting": self._lasting or _was_asked_for(self.path), "parts": self.parts}
        with archives.new_archive(self.path / _STATE) as archive:
            archive.writestr("header.json", json.dumps(header))
            archives.write_snapshot(archive, snapshot, history.block)
        self._record_files, self._saved_records = files, counts
        for path in [*self.path.glob("records-*.zip"), *self.path.glob("*.partial")]:
            if path.name not in files:
                path.unlink()

    def resume(
        self,
        restore: Callable[[dict[str, Any]], bool],
        history: History,
        log: Callable[[str], None],
    ) -> bool:
        """Offer `restore` this run's snapshots, latest first; if it takes one, fill the history.

        They may be those of another output, which is how a member with a later end goes on, and
        those of other code. Afterwards `parts` says which code made which part.
        """
        leads = self._team.leads
        for path in self._team.from_leader(lambda: self._candidates(log)):
            if not (header := self._team.from_leader(partial(_verified_header, path, log))):
                continue
            with ZipFile(path / _STATE) if leads else nullcontext() as archive:
                restored = restore(archives.read_snapshot(archive, history.block))
            if not restored:
                log(f"{path}: ignored, since with this time.end the run takes other steps")
                continue
            for name in header["files"] if leads else ():
                _read_records(path / name, history)
            if path == self.path:
                self._record_files, self._saved_records = header["files"], history.counts()
            log(f"resumed at t = {header['time']:.10g} s from {path}")
            self.parts = continued(parts_of_checkpoint(header), header["time"], self._owner.code)
            if len(self.parts) > 1:
                log(f"the code has changed during this run: {describe_parts(self.parts)}")
            return True
        return False

    def _candidates(self, log: Callable[[str], None]) -> list[Path]:
        """A run that other code has finished is being repeated, so it takes none of its steps."""
        headers = dict(self._headers(log))
        foreign = [
            found
            for found, header in headers.items()
            if parts_of_checkpoint(header)[-1].code != self._owner.code
        ]
        if any(self._is_finished(found, headers[found]["time"]) for found in foreign):
            for found in foreign:
                log(f"{found.path}: ignored, since other code finished this run, which now repeats")
                del headers[found]
        self._inherited = [found.path for found in foreign if self._succeeds(found.stem)]

        def merit(found: Found) -> tuple[float, bool, bool]:
            return headers[found]["time"], found not in foreign, found.path == self.path

        return [found.path for found in sorted(headers, key=merit, reverse=True)]

    def _headers(self, log: Callable[[str], None]) -> Iterator[tuple[Found, dict[str, Any]]]:
        keys = self._owner.keys
        for found in find_checkpoints(self.path.parent):
            if found.stem != self._stem and not any(key.startswith(found.key) for key in keys):
                continue
            try:
                header = _read_header(found.path)
                if (version := header["format_version"]) != FORMAT_VERSION:
                    log(f"{found.path}: ignored, since its format_version is {version}")
                elif header["key"] not in keys:
                    log(f"{found.path}: ignored, since other settings or other inputs made it")
                else:
                    yield found, header
            except DAMAGE as error:
                log(_damaged(found.path, error))

    def _is_finished(self, found: Found, time: float) -> bool:
        """Whether the checkpoint's run came to this run's end, or blew up on the way there."""
        result = found.path.with_name(found.stem + self._suffix)
        status = read_attributes(result).get("status")
        if status == "unstable":
            # An older result is of an earlier attempt, which had other settings.
            return (found.path / _STATE).stat().st_mtime <= result.stat().st_mtime
        return status == "ok" and math.isclose(time, self._owner.end)

    def _succeeds(self, stem: str) -> bool:
        """Whether this run stands in that output's place. A member's id ends in a hash of code."""
        return _HASH_OF_MEMBER.sub("", stem) == _HASH_OF_MEMBER.sub("", self._stem)


def _was_asked_for(folder: Path) -> bool:
    try:
        return _read_header(folder).get("lasting", True)
    except DAMAGE:
        return False


def _damaged(path: Path, error: Exception) -> str:
    return f"{path}: ignored, since it is damaged: {error}"


def _read_header(folder: Path) -> dict[str, Any]:
    with ZipFile(folder / _STATE) as archive:
        return json.loads(archive.read("header.json"))


def _verified_header(folder: Path, log: Callable[[str], None]) -> dict[str, Any] | None:
    try:
        header = _read_header(folder)
        for name in (_STATE, *header["files"]):
            archives.verify(folder / name)
    except DAMAGE as error:
        log(_damaged(folder, error))
        return None
    return header


def _read_records(path: Path, history: History) -> None:
    with ZipFile(path) as archive:
        for entry in (name.removesuffix(".npy") for name in archive.namelist()):
            axis, name, record, level = entry.split("/")
            piece = archives.read_array(archive, entry, (), Block())
            history.write(axis, name, (int(record), int(level)), piece.values)
