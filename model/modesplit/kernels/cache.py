"""Compiled kernels on disk. Whatever is wrong with them or their disk costs only time."""

import io
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import caching
from numba.core.compiler_lock import global_compiler_lock

from modesplit.system.cache_folders import has_failed, is_intact, report_failure, seal, user_cache
from modesplit.system.locks import taking_turns
from modesplit.system.source_hash import hash_of_sources

_PACKAGES_WITH_KERNELS = ("grid", "kernels", "models", "stepping")
_VARIABLE = "MODESPLIT_CACHE"


@cache
def cache_folder() -> Path:
    """A folder named after the sources. One that the user chose may be read-only.

    Numba does not notice an edit to a helper in another file, so any edit gets a new folder.
    """
    name = hash_of_sources(_PACKAGES_WITH_KERNELS)[:16]
    if chosen := os.environ.get(_VARIABLE):
        return Path(chosen).absolute() / name
    return user_cache(name)


class _Locator(caching.UserProvidedCacheLocator):
    """Numba's own would move to another folder, or refuse, if this one cannot be written."""

    @classmethod
    def from_function(cls, py_func: Any, py_file: str) -> "_Locator":
        return cls(py_func, py_file)

    def get_cache_path(self) -> str:
        return str(cache_folder() / self.get_suitable_cache_subpath(self._py_file))


class _Serialiser(caching.CompileResultCacheImpl):
    _locator_classes = [_Locator]  # noqa: RUF012


class _SealedFiles(caching.IndexDataCacheFile):
    """Numba's index and data files, with checksums, since garbled machine code would still run.

    The data hold their own key. An index that is rebuilt, or written by two processes at once, may
    point to the code for other arguments.
    """

    def save(self, key: Any, data: Any) -> None:
        super().save(key, (key, data))

    def load(self, key: Any) -> Any:
        stored = super().load(key)
        return stored[1] if stored and stored[0] == key else None

    def _load_index(self) -> Any:
        with suppress(OSError):
            if is_intact(Path(self._index_path)):
                return super()._load_index()
        return {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if is_intact(Path(self._data_path(name))) else None

    @contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[io.BytesIO]:
        yield (content := io.BytesIO())
        seal(content)
        with super()._open_for_write(filepath) as file:
            file.write(content.getvalue())


class KernelCache(caching.FunctionCache):
    """Loads without a lock. On a miss, one process compiles while the others wait for it."""

    _impl_class = _Serialiser

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _SealedFiles(self.cache_path, self._impl.filename_base, stamp)
        self._turn = ExitStack()

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """Surrounds Numba's loading, compiling and saving, and ends the turn that a miss took."""
        with global_compiler_lock, self._turn:
            yield

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        found = super().load_overload(sig, target_context)
        if found is None and not has_failed(cache_folder()):
            self._turn.enter_context(taking_turns(cache_folder() / "compiling.lock"))
            found = super().load_overload(sig, target_context)
        return found

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError as error:
            advice = f"so each process compiles its own; {_VARIABLE} can name another folder"
            report_failure(cache_folder(), error, f"Going on without keeping the kernels, {advice}")
