"""Lines for the log, on what was done to the data files to fit them to a run."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_HEARD: ContextVar[list[str]] = ContextVar("notes")
# The words that mark a note as one that the user must not miss.
NOT_READ, FROM_THE_CASE, ASSUMED = "not read:", "from the case instead:", "is taken to be"
TOO_SHORT = "too short to separate"


def is_warning(line: str) -> bool:
    """Whether a note tells of something that was left out, or that had to be assumed."""
    return any(words in line for words in (NOT_READ, FROM_THE_CASE, ASSUMED, TOO_SHORT))


def to_logger(line: str) -> None:
    """Pass a line on to Python's users."""
    logging.getLogger("modesplit").log(logging.WARNING if is_warning(line) else logging.INFO, line)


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
