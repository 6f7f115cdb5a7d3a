"""The errors that users are told of, and the spelling help that goes into their messages."""

import re
import reprlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from modesplit.near_misses import nearest


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the key and the cause."""

    @classmethod
    def listing(cls, source: object, problems: Iterable[str]) -> "InputError":
        """One error for all the problems of a file, a line each. `source` may be None."""
        prefix = "" if source is None else f"{source}: "
        return cls("\n".join(prefix + problem for problem in problems))


class Problems:
    """Gathers the problems of separate checks, so that the user hears of them all at once."""

    def __init__(self) -> None:
        self.lines: dict[str, None] = {}

    @contextmanager
    def noting(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.lines.update(dict.fromkeys(str(error).splitlines()))

    def refuse(self) -> None:
        """Raise them, if there are any."""
        if self.lines:
            raise InputError.listing(None, self.lines)


class OutputError(OSError):
    """A result or a checkpoint could not be written. The message names the file and the cause."""


class StoppedError(Exception):
    """A run was asked to stop, and did so after saving a checkpoint."""


def shown(value: object) -> str:
    """A value for a message: on one line, and cut short if it is long."""
    brief = reprlib.Repr()
    brief.maxstring = brief.maxother = 80
    return "nothing" if value is None else brief.repr(value)


def suggestion(word: object, choices: Iterable[str]) -> str:
    """The end of a message about a wrong word: the nearest choice, or else all of them."""
    choices = list(choices)
    match = nearest(word, choices)
    return f"did you mean '{match}'?" if match else f"choose from: {', '.join(choices)}"


def open_suggestion(word: object, choices: Iterable[str]) -> str:
    """The same where plug-ins add choices, since a forgotten one looks like a wrong word."""
    choices = list(choices)
    advice = suggestion(word, choices) if choices else "none is loaded"
    return f"{advice}{'' if advice.endswith('?') else '.'} If it is a plug-in's, give --plugin FILE"


@contextmanager
def loading_plugins_by(advice: str) -> Iterator[None]:
    """Where there is no option --plugin, the block's messages give this advice in its place."""
    try:
        yield
    except InputError as error:
        error.args = (re.sub("give --plugin FILE( on the command line)?", advice, str(error)),)
        raise
