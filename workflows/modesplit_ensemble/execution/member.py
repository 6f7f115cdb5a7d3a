"""Running one member, wherever that happens, and the log that it leaves."""

import os
import socket
import time
import traceback
from collections.abc import Callable, Iterable
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from modesplit.errors import InputError, OutputError, StoppedError
from modesplit.io.failures import explaining_failure
from modesplit.settings import Settings
from modesplit_ensemble.store.folder import ResultsFolder, check_writable
from modesplit_ensemble.store.integrity import record_checksum

_FAILURE_PREFIX = "failed: "


class MemberFailedError(RuntimeError):
    """A member crashed or lost its worker. An unstable member has not failed."""


def load_solver() -> None:
    """Take the seconds of importing while there is nothing else to do."""
    import_module("modesplit.runs.execution")


def compile_kernels(needs: Iterable[Settings], threads: int) -> None:
    """Fill the kernel cache, so that members neither race for it nor repeat the work."""
    from modesplit.runs import rehearsal  # It loads Numba.

    for settings in needs:
        rehearsal.compile_kernels(settings, threads)


def run_member(
    member_id: str,
    settings: Settings,
    folder: ResultsFolder,
    threads: int,
    stop: Callable[[], bool] = lambda: False,
    progress: Callable[[float], None] | None = None,
) -> str:
    """Write the member's history and checksum, and add to its log. Returns how it ended.

    Raises `StoppedError` if it was told to stop, and `OutputError` if the folder takes no more.
    """
    from modesplit.runs.execution import run_to_file

    history, log = folder.history(member_id), folder.log(member_id)

    def write(line: str) -> None:
        with explaining_failure(log):
            _append(log, line)

    began = time.strftime("%Y-%m-%d %H:%M:%S %z")
    write(f"process {os.getpid()} on {socket.gethostname()}, threads: {threads}, at {began}")
    try:
        with explaining_failure(folder.checksum(member_id)):
            folder.checksum(member_id).unlink(missing_ok=True)
        outcome = run_to_file(settings, history, threads, write, progress, stop)
        with explaining_failure(folder.checksum(member_id)):
            record_checksum(folder, member_id)
    except (StoppedError, OutputError) as error:
        add_to_log(log, str(error))
        raise
    except Exception as error:
        # A file that cannot even be created is reported as bad input, often with a wrong cause.
        if isinstance(error, InputError) and str(error).startswith(f"{history}:"):
            check_writable(history.parent)
            raise OutputError(str(error)) from None
        add_to_log(log, traceback.format_exc().rstrip())
        raise MemberFailedError(f"{type(error).__name__}: {error}") from None
    ending = f"{outcome.status}: {outcome.reason}" if outcome.reason else outcome.status
    add_to_log(log, ending)
    return ending


def add_to_log(log: Path, line: str) -> None:
    """A log that cannot be written must not hide what it was to report."""
    with suppress(OSError):
        _append(log, line)


def record_failure(log: Path, reason: str) -> None:
    add_to_log(log, _FAILURE_PREFIX + " ".join(reason.split()))


def failure_reason(log: Path) -> str:
    """Why a member has no history."""
    lines = log.read_text("utf-8", errors="replace").splitlines() if log.is_file() else []
    if lines and lines[-1].startswith(_FAILURE_PREFIX):
        return lines[-1].removeprefix(_FAILURE_PREFIX)
    return "its process ended without a result"


def _append(log: Path, line: str) -> None:
    with log.open("a", encoding="utf-8", errors="backslashreplace") as stream:
        print(line, file=stream)
