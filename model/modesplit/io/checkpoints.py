"""Checkpoints: a folder beside a run's output, with its state and its records so far.

Each checkpoint adds one file of the records that are new, and then replaces the state, which lists
those files. Arrays are stored whole, so a checkpoint fits any number of ranks.
"""

import json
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
from modesplit.io.failures import explaining_failure
from modesplit.io.history import History
from modesplit.ranks import ALONE, Block, Piece, Team

FORMAT_VERSION = 1
KEY_LENGTH = 12
_NAME = re.compile(rf"(.*)\.([0-9a-f]{{{KEY_LENGTH}}})\.checkpoint", re.DOTALL)
_LONGEST_STEM_BYTES = 200
_STATE = "state.zip"


class Found(NamedTuple):
    """A checkpoint, with the stem of its run's output and the start of its run's key."""

    path: Path
    stem: str
    key: str


def find_checkpoints(folder: Path) -> Iterator[Found]:
    """The checkpoints in a folder."""
    for path in sorted(folder.glob("*.checkpoint")):
        if match := _NAME.fullmatch(path.name):
            yield Found(path, match[1], match[2])


class Checkpoints:
    """Saves one run's checkpoints, and finds one to resume from."""

    def __init__(self, output: Path, key: str, lasting: bool = True, team: Team = ALONE) -> None:
        """A checkpoint that is not `lasting` only bridges an interruption."""
        self._stem = os.fsencode(output.stem)[:_LONGEST_STEM_BYTES].decode(errors="ignore")
        self.path = output.with_name(f"{self._stem}.{key[:KEY_LENGTH]}.checkpoint")
        self._key, self._lasting, self._team = key, lasting, team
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
        if self._team.leads and not self._lasting and not self._was_asked_for():
            shutil.rmtree(self.path, ignore_errors=True)

    def _was_asked_for(self) -> bool:
        try:
            return _read_header(self.path).get("lasting", True)
        except DAMAGE:
            return False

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
        header["lasting"] = self._lasting or self._was_asked_for()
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

        They may be those of another output, which is how a member with a later end goes on.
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
            return True
        return False

    def _candidates(self, log: Callable[[str], None]) -> list[Path]:
        times = {}
        for path, stem, key in find_checkpoints(self.path.parent):
            if stem != self._stem and not self._key.startswith(key):
                continue
            try:
                header = _read_header(path)
                if (found := header["format_version"]) != FORMAT_VERSION:
                    log(f"{path}: ignored, since its format_version is {found}")
                elif header["key"] != self._key:
                    log(f"{path}: ignored, since other settings or other code made it")
                else:
                    times[path] = header["time"]
            except DAMAGE as error:
                log(_damaged(path, error))
        return sorted(times, key=lambda path: (times[path], path == self.path), reverse=True)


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
