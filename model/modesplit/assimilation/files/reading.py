"""From the file that the settings name to observations with their errors."""

from pathlib import Path

import numpy as np

from modesplit.assimilation.covariance import deviations_of
from modesplit.assimilation.files.column_meanings import Vocabulary, place
from modesplit.assimilation.files.datasets import read_dataset
from modesplit.assimilation.files.text_tables import read_table
from modesplit.assimilation.horizontal_axes import lines_of
from modesplit.assimilation.observations import Observations, faults_of, usable
from modesplit.errors import InputError
from modesplit.interface.problem import Problem
from modesplit.io.data import MisfitError
from modesplit.io.data_cache import Watch
from modesplit.io.data_notes import note
from modesplit.io.hashing import content_hash
from modesplit.settings.files import described
from modesplit.system import input_limits

_KEY = "assimilation.observations"
_NETCDF_MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_LINES_SHOWN = 5
# The members of a sweep read the same file in the same way.
_LAST_READ: dict[object, tuple[Observations, list[str]]] = {}


def read_observations(path: Path, problem: Problem) -> Observations:
    """All that the file has. Those that the run cannot use are noted, with the reason."""
    source = f"{described(path)} ({_KEY})"
    watch = Watch(path, _KEY)
    reading = content_hash(path, _KEY), problem.compared, problem.settings.assimilation.start
    key = *reading, problem.settings.grid.coordinates, *lines_of(problem).values()
    try:
        read = _LAST_READ.get(key) or _read(path, Vocabulary(problem))
        watch.check()
        _LAST_READ.clear()
        _LAST_READ[key] = found, unused = read
        reasons = [_told(found, *each) for each in faults_of(found, problem).items()]
        if not (used := usable(found, problem)).any():
            raise MisfitError(
                f"has no observation that can be used: {'; '.join(reasons) or 'none'}"
            )
        found = _with_errors(found, used, problem)
    except MisfitError as error:
        raise InputError(f"{source}: {error}") from None
    left_out = f"; left out: {'; '.join(reasons)}" * bool(reasons)
    note(f"{source}: {used.sum()} of {used.size} observations are used{left_out}")
    if unused:
        note(f"{source}: not read: {', '.join(unused)}")
    return found


def _read(path: Path, vocabulary: Vocabulary) -> tuple[Observations, list[str]]:
    if _is_table(path):
        try:
            parts, unused = read_table(path, vocabulary)
        except InputError as error:
            raise MisfitError(str(error).removeprefix(f"{path}: ")) from None
    else:
        parts, unused = read_dataset(path, _KEY, vocabulary)
    found = Observations._make(map(np.concatenate, zip(*parts, strict=True)))
    if len(found.time) > input_limits.OBSERVATIONS.value:
        raise MisfitError(input_limits.OBSERVATIONS.refusal("has"))
    return found.chosen(np.argsort(found.line, kind="stable")), unused


def _is_table(path: Path) -> bool:
    if not path.is_file() or path.suffix.lower() in (".nc", ".nc4", ".gz", ".zip"):
        return False
    with path.open("rb") as file:
        start = file.read(4)
    if start == b"PK\x03\x04":
        raise MisfitError("is a workbook or an archive; save the table as CSV")
    return start not in _NETCDF_MARKS


def _told(found: Observations, reason: str, which: np.ndarray) -> str:
    lines = np.unique(found.line[which])
    listed = ", ".join(map(str, lines[:_LINES_SHOWN])) + ", ..." * (len(lines) > _LINES_SHOWN)
    return f"{which.sum()} {reason}" + f", in line{'s' * (len(lines) > 1)} {listed}" * int(
        lines.any()
    )


def _with_errors(found: Observations, used: np.ndarray, problem: Problem) -> Observations:
    defaults = deviations_of(problem, "observation_error")
    by_field = np.array([defaults.get(name, np.nan) for name in problem.compared])
    errors = np.where(np.isnan(found.error), by_field[found.field], found.error)
    for first in np.flatnonzero(used & ~(np.isfinite(errors) & (errors > 0)))[:1]:
        cause = f"its error is {errors[first]:g}, and must be above 0"
        if np.isnan(errors[first]):
            cause = "has no error; give one in the file, or set assimilation.observation_error"
        raise MisfitError(
            f"{place(found.line[first])}{problem.compared[found.field[first]]}: {cause}"
        )
    return found._replace(error=errors)
