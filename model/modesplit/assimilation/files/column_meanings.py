"""What a file's columns or variables mean, and their values in the run's units."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from modesplit.assimilation.horizontal_axes import lines_of, on_sphere
from modesplit.assimilation.observations import Observations
from modesplit.errors import shown, suggestion
from modesplit.interface.problem import Problem
from modesplit.io.data import MisfitError
from modesplit.io.data.naming.names import text_of
from modesplit.io.data.naming.units import conversion
from modesplit.io.data.naming.vocabulary import KNOWN
from modesplit.io.data.time.calendars import read_date
from modesplit.io.data.time.file_clock import calendar_in, clock_of
from modesplit.io.variables import VARIABLES
from modesplit.settings.calendars import calendar_named
from modesplit.settings.spelling import letters

_ERRORS = "error err sigma std stddev standarddeviation standarderror uncertainty"
_ROLES = {
    "time": "time t date datetime",
    "x": "x xf lon longitude projectionxcoordinate",
    "y": "y yf lat latitude projectionycoordinate",
    "field": "field variable var",
    "value": "value observation obs",
    "error": f"{_ERRORS} observationerror obserror",
}
ERROR_SUFFIX = "_error"


class Column(NamedTuple):
    """`name` is the file's own."""

    name: str
    values: np.ndarray
    attributes: Mapping[Any, Any]


class Vocabulary:
    """A column's role is time, x, y, field, value or error; or a field, or that with `_error`."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.fields = problem, problem.compared
        self._known: dict[str, str] = {}
        for name in self.fields:
            others = f"{KNOWN[name].standard} {KNOWN[name].common}".split() if name in KNOWN else []
            self._known |= dict.fromkeys(map(letters, others), name)
        self._known |= {letters(name): name for name in self.fields}
        self._roles = {
            f"{word}{ending}": name + ERROR_SUFFIX
            for word, name in self._known.items()
            for ending in _ERRORS.split()
        }
        self._roles |= self._known
        self._roles |= {word: role for role, words in _ROLES.items() for word in words.split()}

    def role(self, name: str) -> str | None:
        """Case and punctuation do not count, but T is temperature where t is time."""
        if name == "T" and "temperature" in self.fields:
            return "temperature"
        return name if name in self.fields else self._roles.get(letters(name))

    def observed(self, roles: Mapping[str, Any]) -> list[str]:
        """The roles that hold observed values."""
        return [role for role in dict.fromkeys(("value", *self.fields)) if role in roles]

    def field_numbers(self, column: Column, lines: np.ndarray) -> np.ndarray:
        """Of a column of fields' names."""
        names, firsts, inverse = np.unique(column.values, return_index=True, return_inverse=True)
        numbers = []
        for name, first in zip(names.tolist(), firsts, strict=True):
            if (field := self._known.get(letters(name))) is None:
                raise MisfitError(
                    f"{place(lines[first])}{column.name}: {shown(name)} is not a field that this "
                    f"run steps; {suggestion(name, self.fields)}"
                )
            numbers.append(self.fields.index(field))
        return np.array(numbers, int)[inverse]


def place(line: int) -> str:
    """The start of a message about a table's line, if it is one."""
    return f"line {line}: " if line else ""


def observations_in(
    columns: Mapping[str, Column], role: str, lines: np.ndarray, vocabulary: Vocabulary
) -> Observations:
    """Those of one observed column. An error that the file does not give is NaN."""
    problem, fields, own = vocabulary.problem, vocabulary.fields, columns[role]
    if role == "value" and "field" in columns:
        numbers = vocabulary.field_numbers(columns["field"], lines)
    elif role in fields or len(fields) == 1:
        numbers = np.full(len(lines), fields.index(role) if role in fields else 0)
    else:
        raise MisfitError(
            f"{own.name}: could be any of {', '.join(fields)}; name it so, or add a column 'field'"
        )
    errors = columns.get(role + ERROR_SUFFIX) or columns.get("error")
    values, deviations = own.values.astype(float), np.full(len(lines), np.nan)
    for number in np.unique(numbers):
        units, which = {**VARIABLES, **problem.variables}[fields[number]].units, numbers == number
        factor, offset = _conversion(own, units)
        values[which] = factor * values[which] + offset
        if errors:
            factor = (
                _conversion(errors, units)[0] if text_of(errors.attributes, "units") else factor
            )
            deviations[which] = factor * errors.values[which]
    y, x = (_positions(columns, axis, len(lines), problem) for axis in "yx")
    return Observations(numbers, _seconds(columns, role, problem), y, x, values, deviations, lines)


def _conversion(column: Column, wanted: str) -> tuple[float, float]:
    given = text_of(column.attributes, "units") or wanted
    try:
        return conversion(given, wanted)
    except ValueError:
        raise MisfitError(
            f"{column.name}: {shown(given)} cannot be converted to {wanted}"
        ) from None


def _seconds(columns: Mapping[str, Column], role: str, problem: Problem) -> np.ndarray:
    """The run starts at the section's date, or else at the one from which the times count."""
    if (time := columns.get("time")) is None:
        raise MisfitError(f"{columns[role].name}: has no time")
    seconds, known = np.full(len(time.values), np.nan), np.isfinite(time.values)
    data, start = problem.settings.data, problem.settings.assimilation.start
    # A calendar that is named for a data file does not overrule the observations' own.
    calendar = None if calendar_named(calendar_in(time.attributes)) else data.calendar
    clock = clock_of(time.values[known], time.attributes, calendar)
    if start and not clock.origin:
        raise MisfitError("its times have no date, as in 'days since ...', for assimilation.start")
    zero = clock.seconds_at(read_date(start, "assimilation.start")) if start else 0.0
    seconds[known] = clock.seconds - zero
    return seconds


def _positions(
    columns: Mapping[str, Column], axis: str, count: int, problem: Problem
) -> np.ndarray:
    if (line := lines_of(problem).get(axis)) is None:
        return np.zeros(count)
    if (column := columns.get(axis)) is None:
        if line.cells > 1:
            raise MisfitError(f"has no {axis}, to say where each observation lies")
        return np.full(count, line.edge + line.length / 2)
    units, positions = text_of(column.attributes, "units").lower(), column.values.astype(float)
    in_degrees = units.startswith(("deg", "°")) or letters(column.name).startswith(("lon", "lat"))
    if not on_sphere(problem):
        if in_degrees:
            raise MisfitError(f"{column.name}: is in degrees, but grid.coordinates is cartesian")
        return positions * _conversion(column, "m")[0]
    if units and not in_degrees:
        raise MisfitError(f"{column.name}: is in {units}, but grid.coordinates is spherical")
    middle = line.edge + line.length / 2
    return (positions - middle + 180) % 360 + middle - 180 if axis == "x" else positions
