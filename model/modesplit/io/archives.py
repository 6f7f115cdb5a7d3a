"""ZIP archives of JSON and NumPy arrays, which carry checksums and no code.

The leader alone has the archive, but all ranks take part in moving an array.
"""

import json
import os
import uuid
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import numpy as np
from numpy.lib import format as npy

from modesplit.parallel import Block, DeferredPiece, Piece

# What zipfile, json and NumPy raise on bytes that are not what was written.
DAMAGE = (OSError, EOFError, KeyError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error)
_SNAPSHOT = "snapshot.json"


@contextmanager
def new_archive(path: Path) -> Iterator[ZipFile]:
    """An archive that takes the path's place only once it is whole and on the disk."""
    partial = path.with_name(f"{uuid.uuid4().hex}.partial")
    try:
        with partial.open("wb") as file:
            with ZipFile(file, "w") as archive:
                yield archive
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def verify(path: Path) -> None:
    """Raise one of `DAMAGE` unless every entry matches its checksum."""
    with ZipFile(path) as archive:
        if entry := archive.testzip():
            raise zipfile.BadZipFile(f"{entry} in {path.name} fails its checksum")


def write_array(archive: ZipFile | None, name: str, piece: Piece, block: Block) -> None:
    """Store the whole array that the ranks' pieces make up."""
    with ExitStack() as stack:
        if archive:
            entry = stack.enter_context(archive.open(f"{name}.npy", "w", force_zip64=True))
            kind, shape = piece.values.dtype.str, block.whole_shape(piece)
            npy.write_array_header_1_0(
                entry, {"descr": kind, "fortran_order": False, "shape": shape}
            )
        for _, slab in block.collect(piece):
            for level in slab if slab.ndim > 2 else [slab]:
                entry.write(level.tobytes())


def read_array(archive: ZipFile | None, name: str, axes: tuple[str, ...], block: Block) -> Piece:
    """This rank's piece of a stored array."""
    with ExitStack() as stack:
        if archive:
            entry = stack.enter_context(archive.open(f"{name}.npy"))
            npy.read_magic(entry)
        shape, _, kind = block.team.from_leader(lambda: npy.read_array_header_1_0(entry))

        def read(count: int) -> np.ndarray:
            return np.frombuffer(entry.read(count * kind.itemsize), kind)

        return Piece(block.spread(read, shape, axes), axes)


def write_snapshot(archive: ZipFile | None, snapshot: dict[str, Any], block: Block) -> None:
    """Store JSON's types, with any pieces among them."""
    pieces: list[Piece | DeferredPiece] = []

    def set_aside(piece: Piece | DeferredPiece) -> dict[str, Any]:
        pieces.append(piece)
        return {"__array__": len(pieces) - 1, "axes": piece.axes}

    text = json.dumps(snapshot, default=set_aside)
    if archive:
        archive.writestr(_SNAPSHOT, text)
    for number, piece in enumerate(pieces):
        write_array(archive, str(number), Piece(piece.values, piece.axes), block)


def read_snapshot(archive: ZipFile | None, block: Block) -> dict[str, Any]:
    """What `write_snapshot` stored, on any number of ranks. Its pieces need the archive open."""

    def fetch(entry: dict[str, Any]) -> Any:
        if "__array__" not in entry:
            return entry
        name, axes = str(entry["__array__"]), tuple(entry["axes"])
        return DeferredPiece(lambda: read_array(archive, name, axes, block).values, axes)

    text = block.team.from_leader(lambda: archive.read(_SNAPSHOT) if archive else b"")
    return json.loads(text, object_hook=fetch)
