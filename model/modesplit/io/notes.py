"""Lines for the log, on what was done to the data files to fit them to a run."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_HEARD: ContextVar[list[str]] = ContextVar("notes")


def note(line: str) -> None:
    """Tell whoever is listening, once."""
    if (heard := _HEARD.get(None)) is not None and line not in heard:
        heard.append(line)


@contextmanager
def hearing_notes() -> Iterator[list[str]]:
    """The notes of the block."""
    heard: list[str] = []
    token = _HEARD.set(heard)
    try:
        yield heard
    finally:
        _HEARD.reset(token)
