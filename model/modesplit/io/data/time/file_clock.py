"""A file's time axis: its units, its origin, its calendar and the cycle in which it repeats."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from modesplit.io.data import MisfitError
from modesplit.io.data.naming.names import text_of
from modesplit.io.data.naming.units import conversion
from modesplit.io.data.time.calendars import (
    DAY,
    YEAR_DAYS,
    Date,
    date_after,
    read_date,
    seconds_between,
    seconds_of_months,
)
from modesplit.settings.calendars import calendar_named

_MONTHS = {"month": 1, "months": 1, "year": 12, "years": 12}
# ROMS and CROCO write the first, Ferret and FMS the second, and the IRI Data Library the third.
_CYCLE_ATTRIBUTES = ("cycle_length", "modulo", "modulus")
_ROUND_SECONDS = (3600, 1800, 900, 600, 300, 60, 1)
_FIRST_GREGORIAN_YEAR = 1583


@dataclass(frozen=True, eq=False)
class Clock:
    """Records in `seconds` since the date `origin`, which is empty if the axis has none.

    `error` is the seconds by which the file's number type may have moved them. The date and the
    calendar are read only if they are needed, so an axis that stands alone may have any.
    """

    seconds: np.ndarray
    unit: str
    origin: str
    stated_calendar: str
    attributes: Mapping[Any, Any]
    error: float = 0.0

    @property
    def origin_date(self) -> Date:
        """The date of time 0."""
        return read_date(self.origin, "the origin of its times")

    @property
    def calendar(self) -> str:
        """The CF name of its calendar."""
        if (name := calendar_named(self.stated_calendar or "standard")) is None:
            raise MisfitError(
                f"its calendar '{self.stated_calendar}' is not known; set data.calendar to the one "
                f"that it means: {', '.join(YEAR_DAYS)}"
            )
        return "proleptic_gregorian" if name == "standard" and self._is_proleptic else name

    @property
    def _is_proleptic(self) -> bool:
        """Ferret and FMS keep the Gregorian rule before 1582, where CF has the Julian one.

        Ferret makes an exception for the origin 0001-01-01, which reanalyses count from.
        """
        if not self.origin or (date := self.origin_date).year >= _FIRST_GREGORIAN_YEAR:
            return False
        from_ferret = "time_origin" in self.attributes and date[:3] != (1, 1, 1)
        from_fms = text_of(self.attributes, "calendar_type").lower() == "gregorian"
        return date.year == 0 or from_ferret or from_fms or self.stated_cycle is not None

    @property
    def stated_cycle(self) -> float | None:
        """The seconds after which the file says that it repeats; 0 if it gives no length."""
        return None if (stated := self.cycle_attributes) is None else self._length_of(stated)

    @property
    def cycle_attributes(self) -> tuple[str, ...] | float | None:
        """The two dates between which it repeats, or the cycle's length in its own unit."""
        if all(ends := tuple(text_of(self.attributes, f"modulo_{end}") for end in ("beg", "end"))):
            return ends
        if (name := next((n for n in _CYCLE_ATTRIBUTES if n in self.attributes), None)) is None:
            return None
        text = "".join(map(str, np.ravel(self.attributes[name])[:1])).strip("\0 ").lower()
        with suppress(ValueError):
            length = float(text)
            if 0 < length < np.inf:
                return length
            return 0.0 if length == 0 and name != "cycle_length" else None
        if name == "cycle_length" and text:
            raise MisfitError(f"its cycle_length, '{text}', is not a number")
        return None if name == "cycle_length" or text in ("false", "no") else 0.0

    def _length_of(self, stated: tuple[str, ...] | float) -> float:
        if not isinstance(stated, tuple) and not (self.origin and self.unit.lower() in _MONTHS):
            return stated * _seconds_in(self.unit)
        calendar = calendar_named(self.stated_calendar) or "standard"
        if isinstance(stated, tuple):
            first, last = (read_date(text, "an end of its cycle") for text in stated)
            return seconds_between(first, last, calendar)
        return stated * _MONTHS[self.unit.lower()] / 12 * YEAR_DAYS[calendar] * DAY

    def date_at(self, seconds: float) -> Date:
        """The date of a time."""
        return date_after(self.origin_date, seconds, self.calendar)

    def seconds_at(self, date: Date) -> float:
        """The time of a date."""
        return seconds_between(self.origin_date, date, self.calendar)

    def counts_like(self, other: "Clock") -> bool:
        """Whether equal numbers mean equal times on both, as is plain without reading a date."""
        same_calendar = self.stated_calendar == other.stated_calendar or not self.origin
        return self.origin == other.origin and same_calendar

    def seconds_from(self, other: "Clock", seconds: float = 0.0) -> float:
        """The time here of the date that is some time on another clock."""
        return seconds if self.counts_like(other) else self.seconds_at(other.date_at(seconds))

    def describe(self, seconds: float) -> str:
        """A time as people would say it."""
        if not self.origin:
            return f"{seconds / _seconds_in(self.unit):.10g} {self.unit}"
        with suppress(MisfitError):
            return str(self.date_at(seconds))
        return f"{seconds:.10g} s after {self.origin}"


def calendar_in(attributes: Mapping[Any, Any]) -> str:
    """The calendar that an axis states, in the file's own words. FMS has a second attribute."""
    return text_of(attributes, "calendar") or text_of(attributes, "calendar_type")


def clock_of(
    values: np.ndarray,
    attributes: Mapping[Any, Any],
    calendar: str | None = None,
    origin: str | None = None,
) -> Clock:
    """Read a time axis, whose `values` have the type that the file stores.

    `calendar` replaces its own, and `origin` is for an axis that has no date. A yearly cycle
    without a date is left so, since it counts from 1 January and from no particular year.
    """
    unit, *dates = re.split(r"(?i)\s+since\s+", text_of(attributes, "units") or "s", maxsplit=1)
    attributes = _with_cycle_in_own_unit(attributes, unit, values)
    own = dates[0] if dates else text_of(attributes, "time_origin")
    clock = Clock(np.empty(0), unit, own, calendar or calendar_in(attributes), attributes)
    if origin and not own and not is_a_year(clock.stated_cycle or 0):
        read_date(origin, "data.time_origin")
        clock = replace(clock, origin=origin)
    numbers = values.astype(np.float64)
    if clock.origin and (months := _MONTHS.get(unit.lower())):
        seconds = seconds_of_months(numbers * months, clock.origin_date, clock.calendar)
        scale = months * 31 * DAY
    else:
        seconds = numbers * (scale := _seconds_in(unit))
    if values.dtype.kind != "f" or not values.size:
        return replace(clock, seconds=seconds)
    error = scale * float(np.spacing(np.abs(values).max()))
    return replace(clock, seconds=_unrounded(seconds, error), error=error)


def _with_cycle_in_own_unit(
    attributes: Mapping[Any, Any], unit: str, values: np.ndarray
) -> Mapping[Any, Any]:
    """ROMS has read cycle_length as days even beside times in seconds, which then outlast it."""
    with suppress(KeyError, TypeError, ValueError):
        length = float(np.ravel(attributes["cycle_length"])[0])
        if unit.lower().startswith("sec") and length < np.ptp(values) <= length * DAY:
            return {**attributes, "cycle_length": length * DAY}
    return attributes


def is_a_year(seconds: float) -> bool:
    """Whether some calendar has a year of about this length."""
    return 359.5 < seconds / DAY < 366.5


def _seconds_in(unit: str) -> float:
    for spelling in (unit, unit.lower()):
        with suppress(ValueError):
            return conversion(spelling, "s")[0]
    raise MisfitError(f"its times are in '{unit}', which is not a unit of time")


def _unrounded(seconds: np.ndarray, error: float) -> np.ndarray:
    """Whole hours, minutes or seconds, if the stored numbers cannot be told from those."""
    for step in _ROUND_SECONDS:
        whole = step * np.round(seconds / step)
        is_near = np.abs(whole - seconds).max() <= error < step
        if is_near and len(np.unique(whole)) == len(np.unique(seconds)):
            return whole
    return seconds
