"""Calendars and dates as models and data sets write them. cftime does the arithmetic."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any, NamedTuple

import cftime
import numpy as np

from modesplit.io.data import MisfitError

DAY = 86400.0
YEAR_DAYS = {
    "standard": 365.2425,
    "proleptic_gregorian": 365.2425,
    "julian": 365.25,
    "noleap": 365.0,
    "all_leap": 366.0,
    "360_day": 360.0,
}
_MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = re.compile(
    r"(?P<year>[-+]?\d+)[-/](?P<month>\d\d?|[a-z]{3})(?:[-/](?P<day>\d\d?))?"
    r"(?:[ t_:]+(?P<hour>\d\d?)(?::(?P<minute>\d\d?)(?::(?P<second>\d\d?(?:\.\d*)?))?)?)?"
    r" *(?:z|utc|gmt)?(?:(?P<sign> *[-+]| +)(?P<zone>\d\d?)(?::?(?P<zone_minute>\d\d))?)?"
    r"(?: *\(.*\))?"
)
# Ferret puts the day first, as in 1-JAN-0000.
_DAY_FIRST = re.compile(r"^(\d\d?)-([a-z]{3})-(\d{4})")


class Date(NamedTuple):
    """A date of no calendar yet. `seconds` count from that day's midnight in UTC."""

    year: int
    month: int
    day: int
    seconds: float = 0.0

    def __str__(self) -> str:
        day, whole = f"{self.year:04}-{self.month:02}-{self.day:02}", round(self.seconds)
        time = f" {whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}".removesuffix(":00")
        return day + time * bool(whole)


def read_date(text: str, meaning: str) -> Date:
    """The date in a text, all of which must be understood. `meaning` says where it stands."""
    if found := _DATE.fullmatch(_DAY_FIRST.sub(r"\3-\2-\1", text.strip().lower())):
        name = found["month"]
        month = 1 + _MONTH_NAMES.index(name) if name in _MONTH_NAMES else name
        hour, minute, second, zone, zone_minute = (
            float(found[part] or 0) for part in ("hour", "minute", "second", "zone", "zone_minute")
        )
        ahead = (3600 * zone + 60 * zone_minute) * (-1 if "-" in (found["sign"] or "") else 1)
        if str(month).isdigit() and hour <= 24 and minute < 60 and second <= 60 and zone <= 14:
            seconds = 3600 * hour + 60 * minute + second - ahead
            return Date(int(found["year"]), int(month), int(found["day"] or 1), seconds)
    raise MisfitError(f"'{text}' ({meaning}) is not a date such as 2001-12-30 06:00")


def seconds_between(earlier: Date, later: Date, calendar: str) -> float:
    """The time from one date to another. The calendar must have both."""
    with _allowing_year_zero():
        days = _midnight(later, calendar) - _midnight(earlier, calendar)
    return float(days.total_seconds() + later.seconds - earlier.seconds)


def date_after(origin: Date, seconds: float, calendar: str) -> Date:
    """The date that lies some seconds after another."""
    days, rest = divmod(origin.seconds + seconds, DAY)
    try:
        with _allowing_year_zero():
            date = _midnight(origin, calendar) + timedelta(days=days)
    except OverflowError:
        raise MisfitError(f"its times reach {days:g} days, which no date does") from None
    return Date(date.year, date.month, date.day, rest)


def seconds_of_months(months: np.ndarray, origin: Date, calendar: str) -> np.ndarray:
    """Months are the calendar's own, as the World Ocean Atlas and FMS mean them."""
    whole = np.unique(np.concatenate([np.floor(months), np.floor(months) + 1]))
    first = Date(origin.year, origin.month, 1)
    places = (divmod(first.month - 1 + int(count), 12) for count in whole)
    dates = (Date(first.year + years, 1 + month, 1) for years, month in places)
    return np.interp(months, whole, [seconds_between(first, date, calendar) for date in dates])


def _midnight(date: Date, calendar: str) -> Any:
    try:
        return cftime.datetime(*date[:3], calendar=calendar, has_year_zero=True)
    except (ValueError, OverflowError):
        raise MisfitError(f"{Date(*date[:3])} is not a date in the calendar '{calendar}'") from None


@contextmanager
def _allowing_year_zero() -> Iterator[None]:
    """Climatologies count from the year 0, which CF does not give the real calendars."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cftime.CFWarning)
        yield
