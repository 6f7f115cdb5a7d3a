"""What the user sees while an ensemble runs."""

import errno
import os
import threading
from contextlib import suppress
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

from modesplit.system.resources import available_cores
from modesplit_ensemble.locales import escape_what_cannot_be_printed

_STANDARD_DESCRIPTORS = (1, 2)


class _Console(Console):
    def __init__(self, stderr: bool = False) -> None:
        super().__init__(
            stderr=stderr,
            markup=False,  # Names and reasons are the user's text, never markup.
            highlight=False,
            emoji=False,
            soft_wrap=True,
            # Open MPI gives each rank a terminal, even when the output ends up in a file.
            force_terminal=False if "OMPI_COMM_WORLD_SIZE" in os.environ else None,
        )
        if not self.is_terminal:  # In a log file, tables keep their rows whole.
            self.width = 200

    def on_broken_pipe(self) -> None:
        """Carry on unheard. Rich would exit, and Snakemake waits for ever for a job that does."""
        self.quiet = True
        lost, nowhere = os.fstat(self.file.fileno()), os.open(os.devnull, os.O_WRONLY)
        for descriptor in {self.file.fileno(), *_STANDARD_DESCRIPTORS}:
            with suppress(OSError):
                if os.path.samestat(os.fstat(descriptor), lost):
                    os.dup2(nowhere, descriptor)
        os.close(nowhere)

    def _check_buffer(self) -> None:
        """A terminal that has been closed is as good as a broken pipe."""
        try:
            super()._check_buffer()
        except OSError as error:
            if error.errno != errno.EIO:
                raise
            self.on_broken_pipe()


escape_what_cannot_be_printed()
console = _Console()
error_console = _Console(stderr=True)

STATUS_STYLES = {"ok": "green", "unstable": "yellow", "failed": "red", "skipped": "dim"}


def progress_bar() -> Progress:
    """A bar that disappears when done, and is never drawn into a file or a pipe."""
    return Progress(
        "{task.description}",
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        console=console,
        transient=True,
        disable=not console.is_terminal,
    )


class EnsembleProgress:
    """A bar for the share of the work that is done, under a line for each member that ends."""

    def __init__(self, work: dict[str, int]) -> None:
        self._work = work
        self._running: dict[str, float] = {}
        self.ended: set[str] = set()
        self._ended_work = 0
        self._lock = threading.Lock()
        self._bar = progress_bar()
        self._task = self._bar.add_task("", total=sum(work.values()))

    def __enter__(self) -> Self:
        self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def stop(self) -> None:
        self._bar.live.stop()

    def announce(self, activity: str) -> None:
        console.print(activity)
        self._bar.update(self._task, description=f"0/{len(self._work)} members")

    def advance(self, member_id: str, fraction: float) -> None:
        with self._lock:
            if member_id in self._work and member_id not in self.ended:
                self._running[member_id] = fraction * self._work[member_id]
                self._redraw()

    def end(self, member_id: str, ending: str) -> None:
        with self._lock:
            self._running.pop(member_id, None)
            self.ended.add(member_id)
            self._ended_work += self._work[member_id]
            self._redraw()
            style = None if ending == "ok" else STATUS_STYLES[ending.partition(":")[0]]
            console.print(f"[{self._count()}] {member_id} {ending}", style=style)

    def _count(self) -> str:
        return f"{len(self.ended)}/{len(self._work)}"

    def _redraw(self) -> None:
        done = self._ended_work + sum(self._running.values())
        self._bar.update(self._task, completed=done, description=f"{self._count()} members")


def within_cores(count: int, option: str) -> int:
    """An option's value, lowered with a word to the user if it exceeds the cores we were given."""
    cores = available_cores()
    if count > cores:
        console.print(f"{option} {count} exceeds the cores available; using {cores}.")
    return min(count, cores)
