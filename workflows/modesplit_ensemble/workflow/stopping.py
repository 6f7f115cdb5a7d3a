"""Stopping all the experiments of one Snakemake process together."""

import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NoReturn

from modesplit_ensemble import signals
from modesplit_ensemble.execution.run_context import RunContext


def _do_nothing(*_: object) -> None:
    """Unlike SIG_IGN, this lets the listener hear the signal, and no child inherits it."""


class WorkflowContext(RunContext):
    """Holds no folder itself, but stops and ends the contexts of the experiments.

    It has the stop signals only while our jobs are due. Otherwise they are Snakemake's.
    """

    def __init__(self, before_the_end: Callable[[], None]) -> None:
        super().__init__()
        self._before_the_end = before_the_end
        self._contexts: list[RunContext] = []
        self._handlers: dict[signal.Signals, Any] = {}
        self._has_signals = False

    def new_context(self) -> RunContext:
        self._contexts.append(RunContext())
        return self._contexts[-1]

    def listen_for_signals(self) -> None:
        self._handlers = {number: signal.getsignal(number) for number in signals.heeded()}
        super().listen_for_signals()
        self._set_handlers(dict.fromkeys(self._handlers, _do_nothing))
        self._has_signals = True

    def keep_signals(self, wanted: bool) -> None:
        """Take the stop signals, or give them back to the handlers that Snakemake last set."""
        present = {number: signal.getsignal(number) for number in self._handlers}
        self._handlers |= {number: own for number, own in present.items() if own is not _do_nothing}
        self._set_handlers(dict.fromkeys(present, _do_nothing) if wanted else self._handlers)
        self._has_signals = wanted

    def stop(self, cause: Exception | None) -> None:
        for context in self._contexts:
            context.stop(None)
        super().stop(cause)

    def leave(self) -> None:
        for context in self._contexts:
            context.leave()

    def end_now(self) -> NoReturn:
        with suppress(OSError):
            self._before_the_end()
        super().end_now()

    def _on_signal(self, number: signal.Signals) -> None:
        if self._has_signals:
            super()._on_signal(number)

    @staticmethod
    def _set_handlers(handlers: dict[signal.Signals, Any]) -> None:
        if threading.current_thread() is threading.main_thread():
            for number, handler in handlers.items():
                signal.signal(number, handler)
