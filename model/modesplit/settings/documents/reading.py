"""Experiment files as plain dictionaries, and their problems with the line of each."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from modesplit.errors import InputError, shown
from modesplit.settings.coastal.tides import tides_as_section
from modesplit.settings.documents.parsing import parse
from modesplit.system.input_limits import FILE_BYTES
from modesplit.system.text_files import read_text

_MOST_PROBLEMS = 100
_SWEPT = ("sweep.together.", "sweep.")


@contextmanager
def reading(path: Path, overridden: Collection[str] = ()) -> Iterator[dict[str, Any]]:
    """A file's keys and values, for the block to validate.

    One error then holds the problems of the text and the block's, each with its line.
    `overridden` keys took their values from the command line.
    """
    text = read_text(path, FILE_BYTES)
    try:
        document, lines, problems = parse(text)
    except InputError as error:
        raise _in_order(path, str(error).splitlines()) from None
    if not isinstance(document, dict):
        found = shown(document)
        raise InputError(f"{path}: expected keys with values, such as 'case: ocean', found {found}")
    try:
        yield document
    except InputError as error:
        own = (line.removeprefix(f"{path}: ") for line in str(error).splitlines())
        problems += [_place(problem, lines, overridden) + problem for problem in own]
    if problems:
        raise _in_order(path, problems)


def read_document(path: str | Path) -> dict[str, Any]:
    """The keys and values of an experiment file, not yet validated."""
    with reading(Path(path)) as document:
        return document


def parse_value(text: str) -> Any:
    """A value typed on the command line, read as it would be in a file."""
    try:
        value, _, problems = parse(text.strip())
    except InputError as error:
        problems = str(error).splitlines()
    if problems:
        raise InputError.listing(repr(text), (line.removeprefix("line 1: ") for line in problems))
    return value


def with_value(
    document: Mapping[str, Any], dotted_key: str, value: Any, nested: bool = False
) -> dict[str, Any]:
    """A copy of the document with one setting replaced."""
    key, dot, rest = dotted_key.partition(".")
    if not dot:
        return {**document, key: value}
    section = tides_as_section(document.get(key)) if key == "tides" else document.get(key)
    if nested and not isinstance(section, Mapping):
        section = None  # Some settings take one number, or one for each field.
    if not isinstance(section, Mapping | None):
        raise InputError(
            f"{dotted_key}: cannot be set, because {key} is {shown(section)}, not a section"
        )
    return {**document, key: with_value(section or {}, rest, value, nested=True)}


def _place(problem: str, lines: Mapping[str, int], overridden: Collection[str]) -> str:
    """A problem starts with its key, or with a data file and then its key in brackets."""
    in_brackets = re.findall(r" \((\w+\.[\w.]+)\): ", problem)
    for start in (problem.replace(": ", ".", 3), *in_brackets):
        keys = [start[: end.start()] for end in re.finditer(r"[. ]|$", start[:200])]
        for key in reversed(keys):
            if key in overridden or f"sweep.{key}" in overridden:
                return "command line: "
            # A swept value takes the place of the one in its section.
            for written in (*(prefix + key for prefix in _SWEPT if "." in key), key):
                if written in lines:
                    return f"line {lines[written]}: "
    return ""


def _in_order(path: Path, problems: list[str]) -> InputError:
    def line_of(problem: str) -> float:
        return float(match[1] if (match := re.match(r"line (\d+)", problem)) else "inf")

    ordered = sorted(dict.fromkeys(problems), key=line_of)
    if len(ordered) > _MOST_PROBLEMS:
        ordered[_MOST_PROBLEMS:] = [f"and {len(ordered) - _MOST_PROBLEMS} more problems"]
    return InputError.listing(path, ordered)
