"""Checkpoints: a folder beside a run's output, with its state and its records so far.

Each checkpoint adds one file of the records that are new, and then replaces the state, which lists
those files. All are ZIP archives of JSON and NumPy arrays, so they carry checksums and no code.
"""

import json
import os
import re
import shutil
import uuid
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from modesplit.io.failures import explaining_failure
from modesplit.io.history import History

FORMAT_VERSION = 1
KEY_LENGTH = 12
_NAME = re.compile(rf"(.*)\.([0-9a-f]{{{KEY_LENGTH}}})\.checkpoint", re.DOTALL)
_LONGEST_STEM_BYTES = 200
_STATE = "state.zip"
# What zipfile, json and NumPy raise on bytes that are not what was written.
_DAMAGE = (OSError, EOFError, KeyError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error)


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

    def __init__(self, output: Path, key: str, lasting: bool = True) -> None:
        """A checkpoint that is not `lasting` only bridges an interruption."""
        self._stem = os.fsencode(output.stem)[:_LONGEST_STEM_BYTES].decode(errors="ignore")
        self.path = output.with_name(f"{self._stem}.{key[:KEY_LENGTH]}.checkpoint")
        self._key, self._lasting = key, lasting
        self._record_files: list[str] = []
        self._saved_records: dict[str, int] = {}

    def save(self, time: float, snapshot: dict[str, Any], history: History) -> None:
        """Replace the checkpoint, or else leave it whole. Snapshots hold JSON types and arrays."""
        with explaining_failure(self.path):
            self._save(time, snapshot, history)

    def finish(self) -> None:
        """The run's result is written, so its checkpoint goes unless someone asked for it."""
        if not self._lasting and not self._was_asked_for():
            shutil.rmtree(self.path, ignore_errors=True)

    def _was_asked_for(self) -> bool:
        try:
            return _read_header(self.path).get("lasting", True)
        except _DAMAGE:
            return False

    def _save(self, time: float, snapshot: dict[str, Any], history: History) -> None:
        self.path.mkdir(exist_ok=True)
        files, counts = list(self._record_files), history.counts()
        if counts != self._saved_records:
            files.append(f"records-{uuid.uuid4().hex}.zip")
            with _archive(self.path / files[-1]) as archive:
                for axis, name, first, block in history.blocks_since(self._saved_records):
                    _write_array(archive, f"{axis}/{name}/{first}", block)
        arrays: list[np.ndarray] = []

        def set_aside(array: np.ndarray) -> dict[str, int]:
            arrays.append(array)
            return {"__array__": len(arrays) - 1}

        header = {"format_version": FORMAT_VERSION, "key": self._key, "time": time, "files": files}
        header["lasting"] = self._lasting or self._was_asked_for()
        with _archive(self.path / _STATE) as archive:
            archive.writestr("header.json", json.dumps(header))
            archive.writestr("snapshot.json", json.dumps(snapshot, default=set_aside))
            for number, array in enumerate(arrays):
                _write_array(archive, str(number), array)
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
        for path in self._candidates(log):
            try:
                header, snapshot = _read_state(path)
                for name in header["files"]:
                    _verify(path / name)
            except _DAMAGE as error:
                log(_damaged(path, error))
                continue
            if not restore(snapshot):
                log(f"{path}: ignored, since with this time.end the run takes other steps")
                continue
            for name in header["files"]:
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
            except _DAMAGE as error:
                log(_damaged(path, error))
        return sorted(times, key=lambda path: (times[path], path == self.path), reverse=True)


def _damaged(path: Path, error: Exception) -> str:
    return f"{path}: ignored, since it is damaged: {error}"


@contextmanager
def _archive(path: Path) -> Iterator[zipfile.ZipFile]:
    """A new archive that takes the path's place only once it is whole and on the disk."""
    partial = path.with_name(f"{uuid.uuid4().hex}.partial")
    try:
        with partial.open("wb") as file:
            with zipfile.ZipFile(file, "w") as archive:
                yield archive
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _write_array(archive: zipfile.ZipFile, name: str, array: np.ndarray) -> None:
    with archive.open(f"{name}.npy", "w", force_zip64=True) as entry:
        np.lib.format.write_array(entry, np.asarray(array), allow_pickle=False)


def _read_array(archive: zipfile.ZipFile, name: str) -> np.ndarray:
    with archive.open(name) as entry:
        return np.lib.format.read_array(entry, allow_pickle=False)


def _verify(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        if entry := archive.testzip():
            raise zipfile.BadZipFile(f"{entry} in {path.name} fails its checksum")


def _read_header(folder: Path) -> dict[str, Any]:
    with zipfile.ZipFile(folder / _STATE) as archive:
        return json.loads(archive.read("header.json"))


def _read_state(folder: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    _verify(folder / _STATE)
    with zipfile.ZipFile(folder / _STATE) as archive:

        def fetch(entry: dict[str, Any]) -> Any:
            number = entry.get("__array__")
            return entry if number is None else _read_array(archive, f"{number}.npy")

        snapshot = json.loads(archive.read("snapshot.json"), object_hook=fetch)
        return json.loads(archive.read("header.json")), snapshot


def _read_records(path: Path, history: History) -> None:
    with zipfile.ZipFile(path) as archive:
        for entry in archive.namelist():
            axis, name, first = entry.removesuffix(".npy").split("/")
            history.write(axis, name, int(first), _read_array(archive, entry))
