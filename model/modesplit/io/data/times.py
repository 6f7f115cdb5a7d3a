"""A forcing file's time axis, as seconds since the start of the run, in any CF calendar."""

import re
import warnings
from collections.abc import Mapping
from typing import Any

import cftime
import numpy as np

from modesplit.io.data import MisfitError
from modesplit.io.data.names import text_of
from modesplit.io.data.units import conversion

_MONTHS = {"month": 1, "months": 1, "year": 12, "years": 12}
_CALENDARS = {"": "standard", "360": "360_day", "365": "365_day", "no_leap": "noleap"}


def seconds_of(
    values: np.ndarray, attributes: Mapping[Any, Any], start: str | None
) -> tuple[np.ndarray, str]:
    """The records' times, and a remark if the run's start had to be chosen.

    It is the date `start`; or else time 0, unless the axis has a date that its records leave out.
    """
    unit, *dates = re.split(r"(?i)\s+since\s+", text_of(attributes, "units") or "s", maxsplit=1)
    calendar = text_of(attributes, "calendar").lower()
    calendar = _CALENDARS.get(calendar, calendar)
    if start and not dates:
        raise MisfitError("its times have no date, as in 'days since ...', for forcing.start")
    if dates and unit.lower() in _MONTHS:
        seconds = _from_months(values * _MONTHS[unit.lower()], _date(dates[0], calendar))
    else:
        try:
            seconds = values * conversion(unit, "s")[0]
        except ValueError:
            raise MisfitError(f"its times are in '{unit}', which is not a unit of time") from None
    if start:
        origin, first = _date(dates[0], calendar), _date(start, calendar, " (forcing.start)")
        return seconds - (first - origin).total_seconds(), ""
    if dates and not seconds.min() <= 0 < seconds.max():
        first = f"{values.min():.10g} {unit} since {dates[0]}"
        remark = f"the run starts at the first record, {first}, unless forcing.start gives a date"
        return seconds - seconds.min(), remark
    return seconds, ""


def _date(text: str, calendar: str, key: str = "") -> Any:
    """Climatologies count from the year 0, which the standard calendar lacks."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", cftime.CFWarning)
            return cftime.num2date(0, f"days since {text}", calendar, has_year_zero=True)
    except (ValueError, TypeError, OverflowError):
        raise MisfitError(
            f"'{text}'{key} is not a date, such as 2001-12-30 06:00, in the calendar '{calendar}'"
        ) from None


def _from_months(months: np.ndarray, origin: Any) -> np.ndarray:
    """Months are the calendar's own, as the World Ocean Atlas means them."""
    whole = np.unique(np.concatenate([np.floor(months), np.floor(months) + 1]))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cftime.CFWarning)
        first = origin.replace(day=1)
        places = (divmod(first.month - 1 + int(count), 12) for count in whole)
        dates = [first.replace(year=first.year + years, month=1 + month) for years, month in places]
        return np.interp(months, whole, [(date - first).total_seconds() for date in dates])
