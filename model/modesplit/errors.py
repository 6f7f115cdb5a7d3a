"""The errors that users are told of, and the spelling help that goes into their messages."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the key and the cause."""

    @classmethod
    def listing(cls, source: object, problems: Iterable[str]) -> "InputError":
        """One error for all the problems of a file, a line each. `source` may be None."""
        prefix = "" if source is None else f"{source}: "
        return cls("\n".join(prefix + problem for problem in problems))


class OutputError(OSError):
    """A result or a checkpoint could not be written. The message names the file and the cause."""


class StoppedError(Exception):
    """A run was asked to stop, and did so after saving a checkpoint."""


def nearest(word: object, choices: Iterable[str]) -> str | None:
    """The choice that `word` most resembles, ignoring case, or None if none is close."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    typed = str(word).lower()
    matches = get_close_matches(typed, by_lower_case, n=1)
    matches = matches or [choice for choice in by_lower_case if choice.startswith(typed)]
    return by_lower_case[matches[0]] if matches else None


def suggestion(word: object, choices: Iterable[str]) -> str:
    """The end of a message about a wrong word: the nearest choice, or else all of them."""
    choices = list(choices)
    match = nearest(word, choices)
    return f"did you mean '{match}'?" if match else f"choose from: {', '.join(choices)}"
