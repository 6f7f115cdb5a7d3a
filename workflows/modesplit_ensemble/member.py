"""Running one member, wherever that happens, and the log that it leaves."""

import os
import socket
import traceback
from collections.abc import Callable, Iterable
from pathlib import Path

from modesplit import planning
from modesplit.settings import Settings

_FAILURE_PREFIX = "failed: "


class MemberFailedError(RuntimeError):
    """A member crashed or lost its worker. An unstable member has not failed."""


def compile_kernels(needs: Iterable[Settings], threads: int) -> None:
    """Fill the kernel cache, so that members neither race for it nor repeat the work."""
    for settings in needs:
        planning.compile_kernels(settings, threads)


def run_member(
    settings: Settings,
    history: Path,
    log: Path,
    threads: int,
    progress: Callable[[float], None] | None = None,
) -> str:
    """Write the member's history and log. Returns a few words on how it ended."""
    from modesplit.simulation import run_to_file

    with log.open("w", encoding="utf-8", buffering=1) as stream:

        def write(line: str) -> None:
            print(line, file=stream)

        write(f"process {os.getpid()} on {socket.gethostname()}, threads: {threads}")
        try:
            outcome = run_to_file(settings, history, threads=threads, log=write, progress=progress)
        except Exception as error:
            traceback.print_exc(file=stream)
            raise MemberFailedError(f"{type(error).__name__}: {error}") from None
        ending = f"{outcome.status}: {outcome.reason}" if outcome.reason else outcome.status
        write(ending)
    return ending


def record_failure(log: Path, reason: str) -> None:
    with log.open("a", encoding="utf-8") as stream:
        print(_FAILURE_PREFIX + " ".join(reason.split()), file=stream)


def failure_reason(log: Path) -> str:
    """Why a member has no history."""
    lines = log.read_text("utf-8", errors="replace").splitlines() if log.is_file() else []
    if lines and lines[-1].startswith(_FAILURE_PREFIX):
        return lines[-1].removeprefix(_FAILURE_PREFIX)
    return "its process ended without a result"
