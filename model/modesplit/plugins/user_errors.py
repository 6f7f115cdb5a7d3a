"""Errors in a plug-in, told as the user's own."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from modesplit.errors import InputError
from modesplit.schemes.formula_reading import FormulaError

# The cells and files of definitions outside plug-ins and of their helpers, as users know them.
PLACES: dict[str, str] = {}


def place_of(file: str) -> str:
    """The name by which the user knows a file or a cell."""
    return PLACES.get(file, file)


@contextmanager
def blaming(file: str, subject: str = "", line: int | None = None) -> Iterator[None]:
    """Whatever the block raises becomes one line, with its last place in the file, or `line`."""
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        if file in PLACES:
            file = [file, *(frame.filename for frame in frames if frame.filename in PLACES)][-1]
        numbers = [frame.lineno for frame in frames if frame.filename == file]
        numbers = numbers or ([line] if line else [])
        cause = str(error)
        if isinstance(error, SyntaxError) and error.filename == file:
            numbers, cause = [error.lineno], error.msg
        if not isinstance(error, FormulaError | InputError):
            cause = f"{type(error).__name__}: {cause}"
        number = f"line {numbers[-1]}" if numbers else ""
        parts = place_of(file), number, subject, " ".join(cause.split())
        raise InputError(": ".join(filter(None, parts))) from error
