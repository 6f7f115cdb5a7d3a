"""Fields that a run needs again only much later, kept out of memory if they are large."""

import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np

from modesplit.io.failures import explaining_failure

LARGEST_IN_MEMORY_BYTES = 2**20


class _OnDisk(NamedTuple):
    file: IO[bytes]
    kind: np.dtype
    shape: tuple[int, ...]


class DiskArrays(Mapping[str, np.ndarray]):
    """Large fields go to nameless files beside the output, which vanish with the process.

    Each look-up maps its file anew, so `kept[name][levels]` takes memory for those levels alone,
    and only while they are in use.
    """

    def __init__(self, output: Path) -> None:
        self._output = output
        self._fields: dict[str, np.ndarray | _OnDisk] = {}

    def put(self, name: str, values: np.ndarray) -> None:
        """Keep a field, in place of any of that name. The caller must not change it afterwards."""
        self._discard(name)
        if values.nbytes <= LARGEST_IN_MEMORY_BYTES:
            self._fields[name] = values
            return
        folder = self._output.absolute().parent
        with explaining_failure(self._output):
            # Only the first rank is sure to see the output's folder.
            file = tempfile.TemporaryFile(dir=folder if folder.is_dir() else None, buffering=0)  # noqa: SIM115
            self._fields[name] = _OnDisk(file, values.dtype, values.shape)
            rest = np.ascontiguousarray(values).data.cast("B")
            while rest:
                rest = rest[file.write(rest) :]

    def close(self) -> None:
        """Give back all memory and disk."""
        for name in list(self._fields):
            self._discard(name)

    def __getitem__(self, name: str) -> np.ndarray:
        kept = self._fields[name]
        if isinstance(kept, _OnDisk):
            return np.asarray(np.memmap(kept.file, kept.kind, "r", shape=kept.shape))
        return kept

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def _discard(self, name: str) -> None:
        if isinstance(kept := self._fields.pop(name, None), _OnDisk):
            kept.file.close()
