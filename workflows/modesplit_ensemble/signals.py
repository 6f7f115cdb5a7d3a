"""Hearing the signals that ask a run to stop, and keeping them from the processes it starts."""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import psutil

# These ask for checkpoints and then an end. Only the driver decides when the workers go.
DRIVER_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1, signal.SIGHUP)


def heeded() -> list[signal.Signals]:
    """The stop signals, without SIGHUP if `nohup` or the like has set it to be ignored."""
    detached = signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
    return [number for number in DRIVER_SIGNALS if not (detached and number == signal.SIGHUP)]


def listen(handler: Callable[[signal.Signals], None]) -> None:
    """Call the handler for each stop signal, on a thread of its own.

    An ordinary handler would run on the main thread, perhaps inside one of Snakemake's locks.
    This one also hears the signals for which Snakemake sets a handler later.
    """
    if threading.current_thread() is not threading.main_thread():
        return
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    signal.set_wakeup_fd(writing, warn_on_full_buffer=False)
    disarm()

    def relay() -> None:
        while received := os.read(reading, 1):
            if received[0] in DRIVER_SIGNALS:
                handler(signal.Signals(received[0]))

    threading.Thread(target=relay, name="signals", daemon=True).start()
    signal.pthread_sigmask(signal.SIG_UNBLOCK, DRIVER_SIGNALS)


def disarm() -> None:
    """Leave the stop signals to the listener alone."""
    if threading.current_thread() is threading.main_thread():
        for number in heeded():
            signal.signal(number, lambda *_: None)


@contextmanager
def blocked() -> Iterator[None]:
    """Whatever the block starts is deaf to the stop signals."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, DRIVER_SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def kill_descendants() -> None:
    """Python's resource tracker is spared: it frees the others' semaphores, and then ends."""
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            if "multiprocessing.resource_tracker" not in " ".join(process.cmdline()):
                process.kill()
