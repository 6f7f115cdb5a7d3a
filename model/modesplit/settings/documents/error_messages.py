"""Pydantic's validation errors, retold in the terms of an experiment file."""

import re
from collections.abc import Sequence

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from modesplit.errors import shown, suggestion
from modesplit.near_misses import misspelt, nearest

_EXPECTED = {
    "model_type": "keys with values",
    "tuple_type": "a list such as [a, b]",
    "bool_type": "true or false",
    "string_type": "text (put a number or a date in quotes)",
    "path_type": "a path",
}
_ADVICE = {
    **dict.fromkeys(
        ("plugin", "plugins"), "an experiment loads no code; give --plugin FILE on the command line"
    ),
    "__use_yte__": "Snakemake's templates run code, which an experiment may not",
}
_NO_PARAMETERS = "this case has no parameters"
_BOUNDS = {
    "greater_than": "above",
    "greater_than_equal": "at least",
    "less_than": "below",
    "less_than_equal": "at most",
}


def describe(error: ValidationError, keys: Sequence[str], section: str | None = None) -> list[str]:
    """A line for each problem, given all valid dotted keys and the section that was validated."""
    return [_describe(details, keys, [section] if section else []) for details in error.errors()]


def _describe(details: ErrorDetails, keys: Sequence[str], outer: list[str]) -> str:
    if details["type"] in ("extra_forbidden", "invalid_key"):
        path = [*outer, *(" ".join(str(part).split()) for part in details["loc"])]
        return f"{'.'.join(path)}: unknown key; {_advice(path, keys)}"
    key = ".".join([*outer, *(part for part in details["loc"] if isinstance(part, str))])
    cause = _cause(details)
    # A section that checks its keys against each other starts with ".key: ".
    return f"{key}: {cause}" if key and not cause.startswith(".") else key + cause


def _cause(details: ErrorDetails) -> str:
    kind, given, context = details["type"], details["input"], details.get("ctx", {})
    got = shown(given)
    if kind == "value_error":
        return str(context["error"])
    if kind == "literal_error":
        choices = re.findall(r"'([^']*)'", context["expected"])
        return f"{got} is not a valid choice; {suggestion(given, choices)}"
    if kind in _BOUNDS:
        (bound,) = context.values()
        return f"must be {_BOUNDS[kind]} {bound:g}, got {got}"
    if kind in _EXPECTED:
        return f"expected {_EXPECTED[kind]}, got {got}"
    return f"{details['msg']}, got {got}"


def _advice(path: list[str], keys: Sequence[str]) -> str:
    """Help with a key that is misspelt, in the wrong section, or cut off by punctuation."""
    section, word = ".".join(path[:-1]), path[-1]
    if word[:1].isdigit():
        return "a comma ends a value, so write numbers with a decimal point"
    if word in _ADVICE:
        return _ADVICE[word]
    if ":" in word:
        return "put a space after the colon"
    if "." in word and word in keys:
        return "outside the sweep, write it as {}: {{{}: ...}}".format(*word.split(".", 1))
    places = [key.rpartition(".") for key in keys]
    siblings = [name for parent, _, name in places if parent == section]
    elsewhere = {name: parent + dot + name for parent, dot, name in places if parent != section}
    match = word if word in elsewhere else nearest(word, siblings) or misspelt(word, elsewhere)
    if match in elsewhere and match not in siblings:
        hint = f"did you mean '{elsewhere[match]}'?"
        return hint if siblings else f"{_NO_PARAMETERS}; {hint}"
    return suggestion(word, siblings) if siblings else _NO_PARAMETERS
