"""What the user sees while an ensemble runs."""

import errno
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any, Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

from modesplit.system.resources import available_cores
from modesplit_ensemble.locales import escape_what_cannot_be_printed

_STANDARD_DESCRIPTORS = (1, 2)
_REDRAW_SECONDS = 0.25


def _is_notebook() -> bool:
    """Whether this is a Jupyter kernel, as opposed to a script or IPython in a terminal."""
    return "IPython" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel")


class _Console(Console):
    def __init__(self, stderr: bool = False) -> None:
        super().__init__(
            stderr=stderr,
            markup=False,  # Names and reasons are the user's text, never markup.
            highlight=False,
            emoji=False,
            soft_wrap=True,
            # Open MPI gives each rank a terminal, even when the output ends up in a file.
            # A kernel sets FORCE_COLOR, although it cannot move a cursor.
            force_terminal=False
            if "OMPI_COMM_WORLD_SIZE" in os.environ or _is_notebook()
            else None,
            force_jupyter=False,  # Rich would make a separate output of every line.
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


@contextmanager
def quietened(quiet: bool) -> Iterator[None]:
    """If `quiet`, the block prints only problems, and draws no bars."""
    before, console.quiet = console.quiet, quiet
    try:
        yield
    finally:
        console.quiet = before


def draws_bars() -> bool:
    """Bars are never drawn into a file or a pipe."""
    return (console.is_terminal or _is_notebook()) and not console.quiet


class _NotebookBar(Progress):
    """One task as HTML's own progress element. Rich's display would need ipywidgets."""

    def __init__(self, stays: bool) -> None:
        super().__init__(console=console, auto_refresh=False, disable=True)
        self._stays = stays
        self._display: Any = None
        self._due = 0.0

    def update(self, *arguments: Any, **options: Any) -> None:
        super().update(*arguments, **options)
        self.refresh()

    def refresh(self) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + _REDRAW_SECONDS
            self._draw()

    def stop(self) -> None:
        if self._stays:
            self._draw()
        elif self._display:
            self._display.update({"text/plain": ""}, raw=True)

    def _draw(self) -> None:
        if not (self.tasks and (task := self.tasks[0]).description):
            return
        text = f"{task.description}, {task.percentage:.0f}%, {task.elapsed or 0:.0f} s"
        bar = f'<progress max="100" value="{task.percentage:.1f}" style="width: 20em"></progress>'
        forms = {"text/plain": text, "text/html": f"{bar} {text}"}
        if self._display:
            self._display.update(forms, raw=True)
        else:
            self._display = import_module("IPython.display").display(
                forms, raw=True, display_id=True
            )


def progress_bar(stays_in_a_notebook: bool = False) -> Progress:
    """A bar that disappears when done."""
    if draws_bars() and _is_notebook():
        return _NotebookBar(stays_in_a_notebook)
    return Progress(
        "{task.description}",
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        console=console,
        transient=True,
        disable=not draws_bars(),
    )


class EnsembleProgress:
    """A bar for the share of the work that is done, under a line for each member that ends."""

    def __init__(self, work: dict[str, int]) -> None:
        self._work = work
        self._running: dict[str, float] = {}
        self.ended: set[str] = set()
        self._ended_work = 0
        self._lock = threading.Lock()
        self._bar = progress_bar(stays_in_a_notebook=True)
        self._task = self._bar.add_task("", total=sum(work.values()))

    def __enter__(self) -> Self:
        self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def stop(self) -> None:
        self._bar.stop()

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
            if ending == "ok" and isinstance(self._bar, _NotebookBar):
                return  # These lines would push the results out of sight.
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
