"""One command's use of a results folder: taking it, stopping early, and leaving it tidy."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

from modesplit_ensemble import signals
from modesplit_ensemble.store.folder import ResultsFolder
from modesplit_ensemble.store.folder_lock import FolderBusyError, FolderLock
from modesplit_ensemble.store.stop_flag import StopFlag
from modesplit_ensemble.terminal import console, error_console

# A wrapper such as `timeout` passes on a Ctrl-C that its child has had from the terminal too.
_ECHO_SECONDS = 0.2


class RunContext:
    """While members run, `wind_down` is set and stopping waits for their checkpoints.

    At any other time there is nothing to save, so a signal ends everything at once.
    """

    def __init__(self) -> None:
        self.wind_down: Callable[[], None] | None = None
        # How a Python session, which must outlive the run, ends it when there is nothing to save.
        self.give_up: Callable[[], None] | None = None
        self.cause: Exception | None = None
        self.stop_flag: StopFlag | None = None
        self.stopping = False
        self._lock: FolderLock | None = None
        self._said: set[type] = set()
        self._first_interrupt: float | None = None
        self._guard = threading.RLock()

    def listen_for_signals(self) -> None:
        """For a command, which owns its process: the stop signals are ours from now on."""
        signals.listen(self._on_signal)

    def take(self, folder: ResultsFolder) -> None:
        lock = FolderLock(folder, on_loss=self._on_loss)
        lock.acquire()
        self._lock, self.stop_flag = lock, StopFlag.of_holder(folder)
        folder.remove_leftovers()
        self.stop_flag.clear()

    def leave(self) -> None:
        with self._guard:
            self.wind_down = None
            if self._lock and self.stop_flag:
                if self._lock.held:
                    self.stop_flag.folder.remove_leftovers()
                self._lock.release()

    def stop(self, cause: Exception | None) -> None:
        """Start no more members, and have the running ones save checkpoints.

        The user hears of only the first cause of each kind.
        """
        with self._guard:
            first, self.stopping = not self.stopping, True
            self.cause = self.cause or cause
            if first and self.stop_flag:
                self.stop_flag.set()
            if cause and type(cause) not in self._said:
                self._said.add(type(cause))
                error_console.print(str(cause))
        if first and self.wind_down:
            threading.Thread(target=self.wind_down, name="wind-down", daemon=True).start()

    def disturbance(self) -> FolderBusyError:
        """The cause of a stop that this command did not ask for."""
        assert self.stop_flag
        path = self.stop_flag.folder.path
        return FolderBusyError(f"{path}: its lock was removed or taken over, so this run stops")

    def end_now(self) -> NoReturn:
        with self._guard:
            self.stopping = True
            try:
                signals.kill_descendants()
                self.leave()
                console.show_cursor()
                sys.stdout.flush()
            finally:
                os._exit(1)

    def _on_signal(self, number: signal.Signals) -> None:
        """Only Ctrl-C is ever impatient: a batch system's SIGTERM follows its own warning."""
        if number == signal.SIGINT:
            self._first_interrupt = self._first_interrupt or time.monotonic()
            if time.monotonic() - self._first_interrupt > _ECHO_SECONDS:
                self.end_now()
        with self._guard, suppress(OSError):
            saving = self.wind_down is not None
            detail = ": running members save checkpoints" * saving
            hint = " A second Ctrl-C ends at once." * (saving and number == signal.SIGINT)
            line = f"Interrupted by {number.name}{detail}. The same command resumes.{hint}"
            self.stop(InterruptedError(line))
        if not saving:
            self.end_now()

    def _on_loss(self) -> None:
        self.stop(self.disturbance())
        if not self.wind_down:
            (self.give_up or self.end_now)()
