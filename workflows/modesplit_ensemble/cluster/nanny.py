"""A nanny that lives in the user's own process, and leaves that process as it found it."""

import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from types import ModuleType

from distributed import Nanny, Status

from modesplit.system.process_state import start_method_left_open, variables_restored

# Dask sets this for the titles of its processes, beside the variables of its configuration.
_TITLE_VARIABLE = "__DASK_PARENT_PID"


class TidyNanny(Nanny):
    """Dask's own leaves `OMP_NUM_THREADS=1` and the like to every program that is started later."""

    async def instantiate(self) -> Status:
        """Dask calls this to start the worker, and again to replace one that died."""
        with _SPAWNING.joined([*self.pre_spawn_env, _TITLE_VARIABLE]):
            return await super().instantiate()


class _Spawning:
    """Workers start side by side: the first one prepares the process, and the last restores it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._starting = 0
        self._changes = ExitStack()

    @contextmanager
    def joined(self, variables: Iterable[str]) -> Iterator[None]:
        with self._lock:
            if not self._starting:
                self._changes.enter_context(variables_restored(variables))
                self._changes.enter_context(start_method_left_open())
                self._changes.enter_context(_without_main_script())
            self._starting += 1
        try:
            yield
        finally:
            with self._lock:
                self._starting -= 1
                if not self._starting:
                    self._changes.close()


_SPAWNING = _Spawning()


@contextmanager
def _without_main_script() -> Iterator[None]:
    """A new worker would import it, and so run the user's script again or load all of Snakemake."""
    main, stand_in = sys.modules["__main__"], ModuleType("__main__")
    vars(stand_in).update(vars(main), __spec__=None, __file__=None)
    sys.modules["__main__"] = stand_in
    try:
        yield
    finally:
        sys.modules["__main__"] = main
