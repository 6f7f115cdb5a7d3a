"""The constituents in `tides.file`: their periods, and the date to which their phases refer."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from modesplit.errors import InputError, suggestion
from modesplit.io.data import MisfitError
from modesplit.io.data.naming.names import text_of
from modesplit.io.data.naming.units import conversion
from modesplit.io.data.outside.boundary_file import BoundaryFiles
from modesplit.io.data.outside.run_start import run_start
from modesplit.io.data.source_file import DataFile
from modesplit.io.data.time.calendars import DAY, Date, read_date, seconds_between
from modesplit.io.data_notes import ASSUMED, NOT_READ, hearing_notes, note
from modesplit.settings import Settings
from modesplit.settings.coastal.tides import PERIODS, name_of_period
from modesplit.settings.spelling import spelt

KEY = "tides.file"
_PERIODS = ("tide_period", "period")
_NAMES = ("constituent", "constituents", "con")
_REFERENCE = "zero_phase_date"
DESCRIBING = (*_PERIODS, *_NAMES, _REFERENCE)
# No tide is this fast, so a smaller period without units is in hours, as ROMS's are.
_SHORTEST_SECONDS = 1000


class TideTable(NamedTuple):
    """The chosen constituents, and their `numbers` along the file's `dimension` if it has one.

    The run starts `lead` seconds after the time to which the phases refer.
    """

    periods: np.ndarray
    numbers: np.ndarray
    dimension: str | None
    lead: float


def tide_table(settings: Settings) -> TideTable:
    """What `tides.file` holds for a run, without reading its fields."""
    with DataFile(settings, KEY) as file:
        return table_in(file)


def table_in(file: DataFile) -> TideTable:
    """The same, from the open file."""
    try:
        periods, dimension = _periods(file)
        numbers = _chosen(file, [*map(name_of_period, periods)])
        return TideTable(periods[numbers], numbers, dimension, _lead(file))
    except MisfitError as error:
        raise InputError(f"{file.label}: {error}") from None


def _periods(file: DataFile) -> tuple[np.ndarray, str | None]:
    dataset, listed = file.dataset, file.settings.tides.constituents
    if name := next((own for own in _PERIODS if own in dataset.variables), None):
        variable = dataset.variables[name]
        if variable.dtype.kind not in "fiu" or variable.ndim > 1 or not variable.size:
            raise MisfitError(f"{name}: expected one number for each constituent")
        periods, units = np.ravel(variable).astype(float), text_of(variable.attrs, "units")
        if not (np.isfinite(periods) & (periods > 0)).all():
            raise MisfitError(f"{name}: every period must be above 0")
        if not units:
            units = "hours" if periods.min() < _SHORTEST_SECONDS else "seconds"
            note(f"{file.label}: {name} has no units, and {ASSUMED} in {units}.")
        try:
            periods *= conversion(units.lower(), "s")[0]
        except ValueError:
            raise MisfitError(f"{name}: its units, '{units}', are not those of a time") from None
    elif name := next((own for own in _NAMES if own in dataset.variables), None):
        variable = dataset.variables[name]
        periods = np.array([_period_of(name, word) for word in _words(variable)])
    elif len(listed) == 1:
        return np.array([listed[0].seconds]), None
    else:
        raise MisfitError(
            "has no period, tide_period or constituent that says which tides it holds; if it holds "
            "just one, name that in tides.constituents"
        )
    is_one_word = variable.dtype == "S1" and variable.ndim == 1
    return periods, str(variable.dims[0]) if variable.dims and not is_one_word else None


def _words(variable: xr.Variable) -> list[str]:
    values = np.atleast_1d(variable)
    if values.dtype == "S1":  # NetCDF 3 stores text letter by letter.
        values = np.array([b"".join(row) for row in np.atleast_2d(values)])
    words = (own.decode(errors="replace") if isinstance(own, bytes) else own for own in values.flat)
    return [str(word).strip("\0 ") for word in words]


def _period_of(variable: str, word: str) -> float:
    if (name := spelt(word, PERIODS)) not in PERIODS:
        raise MisfitError(
            f"{variable}: '{word}' is not a known constituent; add a variable period to the file"
        )
    return PERIODS[name]


def _chosen(file: DataFile, names: list[str]) -> np.ndarray:
    wanted = [tide.name for tide in file.settings.tides.constituents] or names
    for name in wanted:
        if name not in names:
            raise MisfitError(f"has no {name} (tides.constituents); {suggestion(name, names)}")
        if names.count(name) > 1:
            raise MisfitError(f"holds {name} twice; keep only one")
    if left := [name for name in names if name not in wanted]:
        note(f"{file.label}: {NOT_READ} {', '.join(left)}, which tides.constituents leaves out.")
    return np.array(sorted(map(names.index, wanted)))


def _lead(file: DataFile) -> float:
    settings = file.settings
    if (reference := _reference_date(file)) is None:
        note(
            f"{file.label}: the time of zero phase {ASSUMED} the run's start; if it is not, set "
            "tides.reference_date."
        )
        return 0.0
    if settings.boundaries.file is None:
        start = run_start(settings, [])
    else:
        with hearing_notes(), BoundaryFiles(settings) as files:
            start = files.start
    if not (start.given or (start.clock and start.clock.origin)):
        raise MisfitError(
            f"its phases refer to {reference}, but the run has no date to set beside that; give "
            "the run's as forcing.start, or the date from which the other files' times count as "
            "data.time_origin"
        )
    calendar = start.clock.calendar if start.clock else settings.data.calendar or "standard"
    note(f"{file.label}: its phases refer to {reference}, and the run starts at {start.date}.")
    return seconds_between(reference, start.date, calendar)


def _reference_date(file: DataFile) -> Date | None:
    """ROMS writes it as the number YYYYMMDD, with the time of day as a fraction."""
    if given := file.settings.tides.reference_date:
        return read_date(given, "tides.reference_date")
    if _REFERENCE not in file.dataset.variables:
        return None
    values = np.ravel(file.dataset.variables[_REFERENCE])
    if values.dtype.kind not in "fiu" or values.size != 1 or not 0 < values[0] < 1e8:
        raise MisfitError(f"{_REFERENCE}: is no date such as 20121028.5; set tides.reference_date")
    day, share = divmod(float(values[0]), 1)
    return Date(int(day) // 10000, int(day) // 100 % 100, int(day) % 100, round(share * DAY, 2))
