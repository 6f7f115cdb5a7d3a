"""A table of observations, as a spreadsheet or a script saved it."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from modesplit.assimilation.files.column_meanings import Column, Vocabulary, observations_in
from modesplit.assimilation.observations import Observations
from modesplit.errors import shown
from modesplit.io.data import MisfitError
from modesplit.settings.units import Units
from modesplit.system import input_limits
from modesplit.system.text_files import read_text

_SEPARATORS = ";\t,| "
_MOST_TITLE_LINES = 100
_MISSING = ("", "nan", "na", "n/a", "#n/a", "null", "none", "-")
_NAME_AND_UNITS = re.compile(r"(.*?)\s*(?:[(\[](.*)[)\]])?", re.DOTALL)
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_EPOCH = datetime(2000, 1, 1, tzinfo=UTC)


class _Heading(NamedTuple):
    name: str
    units: str
    role: str | None


def read_table(path: Path, vocabulary: Vocabulary) -> tuple[list[Observations], list[str]]:
    """The observations of each observed column, and the names of the columns that mean nothing."""
    text = read_text(path, input_limits.TABLE_BYTES).split("\n")
    first, separator, headings = _find_headings(text, vocabulary)
    rows = dict(_rows(text, first + 1, separator, len(headings)))
    if rows and not any(re.match(r"[-+−.,]?\d", cell) for cell in rows[min(rows)]):
        units = (cell.strip("()[]") for cell in rows.pop(min(rows)))
        headings = [h._replace(units=u or h.units) for h, u in zip(headings, units, strict=True)]
    if not rows:
        raise MisfitError(f"has no rows below its headings in line {first + 1}")
    lines, cells = (
        np.array([*rows]),
        dict(zip(headings, zip(*rows.values(), strict=True), strict=True)),
    )
    known = {heading: own for heading, own in cells.items() if heading.role}
    _refuse_mixed_marks({h: own for h, own in known.items() if h.role != "field"}, lines)
    columns = {str(h.role): _column(h, own, lines, vocabulary) for h, own in known.items()}
    found = [observations_in(columns, r, lines, vocabulary) for r in vocabulary.observed(columns)]
    # With a column for each field, a row need not have them all.
    empty = ~np.any([np.isfinite(own.value) for own in found], axis=0)
    kept = [own.chosen(np.isfinite(own.value) | (empty & (own is found[0]))) for own in found]
    return kept, [heading.name for heading in headings if heading.name and not heading.role]


def _find_headings(text: list[str], vocabulary: Vocabulary) -> tuple[int, str, list[_Heading]]:
    """Of the lines that name a time and a value, the one that names most. Others are titles."""
    candidates = []
    for number, line in enumerate(text[:_MOST_TITLE_LINES]):
        for separator in _SEPARATORS:
            cells = _cells(line.lstrip("#% "), separator, number)
            parts = (_NAME_AND_UNITS.fullmatch(cell).groups("") for cell in cells)  # type: ignore[union-attr]
            headings = [_Heading(name, units, vocabulary.role(name)) for name, units in parts]
            roles = {heading.role: heading for heading in headings if heading.role}
            if "time" in roles and vocabulary.observed(roles):
                candidates.append(((len(roles), number), separator, headings))
    if not candidates:
        raise MisfitError(
            "has no line of headings with 'time', and with 'value' or one of "
            f"{', '.join(vocabulary.fields)}"
        )
    (_, number), separator, headings = max(candidates, key=lambda each: each[0])
    seen: dict[str, str] = {}
    for name, _, role in headings:
        if role in seen:
            raise MisfitError(f"line {number + 1}: {seen[role]} and {name} are both the {role}")
        seen |= {role: name} if role else {}
    return number, separator, headings


def _cells(line: str, separator: str, number: int) -> list[str]:
    if separator == " ":  # Units in brackets stay with their name.
        return [
            cell.strip('"') for cell in re.findall(r'"[^"]*"|[^\s(\[]+(?:\s*[(\[].*?[)\]])?', line)
        ]
    try:
        (cells,) = csv.reader([line], delimiter=separator, skipinitialspace=True)
    except csv.Error as error:
        raise MisfitError(f"line {number + 1}: {error}") from None
    return [cell.strip() for cell in cells]


def _rows(
    text: list[str], first: int, separator: str, count: int
) -> Iterator[tuple[int, list[str]]]:
    for number in range(first, len(text)):
        cells = _cells(text[number], separator, number)
        if not any(cells) or (cells[0].startswith("#") and cells[0].lower() not in _MISSING):
            continue
        if any(cells[count:]) or (separator == " " and len(cells) < count):
            hint = "; with decimal commas, separate the columns by semicolons" * (separator == ",")
            raise MisfitError(
                f"line {number + 1}: has {len(cells)} cells for {count} headings{hint}"
            )
        yield number + 1, (cells + [""] * count)[:count]


def _refuse_mixed_marks(cells: dict[_Heading, tuple[str, ...]], lines: np.ndarray) -> None:
    """Where both occur, one of them may separate thousands."""
    marked = {
        mark: next(
            (
                f"{shown(cell)} in line {line}"
                for own in cells.values()
                for line, cell in zip(lines, own, strict=True)
                if mark in cell and not _DATE.match(cell)
            ),
            None,
        )
        for mark in ",."
    }
    if all(marked.values()):
        raise MisfitError(
            f"has a comma in {marked[',']} and a point in {marked['.']}; use one decimal mark, "
            "and no thousands separator"
        )


def _column(
    heading: _Heading, cells: tuple[str, ...], lines: np.ndarray, vocabulary: Vocabulary
) -> Column:
    if heading.role == "field":
        return Column(heading.name, np.array(cells), {})
    units, values = heading.units, np.full(len(cells), np.nan)
    dated = heading.role == "time" and any(map(_DATE.match, cells))
    if dated:
        if not vocabulary.problem.settings.assimilation.start:
            raise MisfitError(f"{heading.name}: holds dates; set assimilation.start to the run's")
        units = f"seconds since {_EPOCH:%Y-%m-%d}"
    # A time or a place may carry its own unit, unless the heading has one.
    reader = Units(None if units else {"time": "s", "x": "m", "y": "m"}.get(str(heading.role)))
    for number, cell in enumerate(cells):
        try:
            if cell.lower() not in _MISSING:
                values[number] = _since_epoch(cell) if dated else _number(cell, reader)
        except ValueError as error:
            raise MisfitError(f"line {lines[number]}: {heading.name}: {error}") from None
    return Column(heading.name, values, {"units": units})


def _number(cell: str, reader: Units) -> float:
    plain = cell.replace(",", ".")
    with suppress(ValueError):
        return float(plain)
    return reader.read(plain)


def _since_epoch(cell: str) -> float:
    date = datetime.fromisoformat(cell)
    return (date.replace(tzinfo=date.tzinfo or UTC) - _EPOCH).total_seconds()
