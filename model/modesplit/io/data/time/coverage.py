"""The one start that all of a forcing's fields share, and the records that the run then needs."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from modesplit.io.data import MisfitError
from modesplit.io.data.time.calendars import DAY, YEAR_DAYS, Date, read_date, seconds_between
from modesplit.io.data.time.file_clock import Clock, is_a_year
from modesplit.io.data.time.series import Record, Series
from modesplit.settings import Settings

_MOST_REPEATED_RECORDS = 10**7


class Start(NamedTuple):
    """The run's start: a date as the user gave it, or `seconds` on a `clock`, or else neither."""

    given: str | None = None
    clock: Clock | None = None
    seconds: float = 0.0

    @property
    def date(self) -> Date:
        """Only a start that was given or that has a clock has a date."""
        if self.clock is None:
            return read_date(self.given or "", "forcing.start")
        return self.clock.date_at(self.seconds)


class Needed(NamedTuple):
    """Records, and their `times` in the run. If there are more times, the records go round."""

    records: list[list[Record]]
    times: np.ndarray
    remarks: list[str]


def choose_start(given: str | None, fields: Iterable[Series]) -> Start:
    """The date given, or else the latest of those at which each dated field alone would start.

    A field alone starts at its time 0, or at its first record if the records leave that out.
    Fields that repeat fit any date, so they decide only if there are no others.
    """
    dated = [series for series in fields if series.clock.origin]
    if given or not dated:
        return Start(given)
    bounded = [each for each in dated if not each.period or each.clock.stated_cycle is None]
    starts = [_own_start(series) for series in bounded or dated]
    if all(series.clock.counts_like(dated[0].clock) for series in dated):
        return max(starts, key=lambda start: start.seconds)
    return max(starts, key=lambda start: start.date)


def _own_start(series: Series) -> Start:
    first, last = series.clock.seconds[[0, -1]]
    wraps = series.clock.stated_cycle is not None and abs(first) < series.period
    return Start(None, series.clock, 0.0 if first <= 0 < last or wraps else first)


def needed_records(series: Series, start: Start, settings: Settings, summed: float = 0) -> Needed:
    """The records that cover the run. Each may be a sum over the last `summed` seconds."""
    clock, end = series.clock, settings.time.end
    remarks: list[str] = []
    zero = _zero(series, start, remarks)
    if start.clock and clock.origin and (start.seconds or not clock.counts_like(start.clock)):
        remarks.append(
            f"the run starts at {start.clock.describe(start.seconds)} for all fields, unless "
            "forcing.start gives another date"
        )
    times, slack = clock.seconds - zero - summed / 2, series.slack + summed / 2
    # A stepper may look beyond either end, and so may fluxes that are held for a while.
    margin = 2 * settings.time.dt + (settings.time.physics_interval or 0)
    covers = times[0] <= slack and times[-1] >= end * (1 - 1e-12) - slack
    overlaps = times[-1] - times[0] >= series.period - series.slack
    if series.period and not (covers and overlaps):
        remarks.append(f"repeats every {series.period / DAY:.7g} days")
        return Needed(*_repeated(series, times, -margin, end + margin), remarks)
    if not covers:
        raise MisfitError(_shortfall(series, start, zero, end))
    inside = _around(times, series.slack, end - series.slack)
    series.require_no_missing_file(inside.start, min(inside.stop, len(times)) - 1)
    needed = _around(times, -margin, end + margin)
    return Needed(series.records[needed], times[needed], remarks)


def require_same_dates(series: Series, other: Series, start: Start, end: float) -> None:
    """Fields in different calendars may drive one run only while their dates agree."""
    clocks = series.clock, other.clock
    if series.period or other.period or not all(clock.origin for clock in clocks):
        return
    if series.clock.counts_like(other.clock):
        return
    one, another = (clock.date_at(clock.seconds_at(start.date) + end - 1e-3) for clock in clocks)
    if one[:3] != another[:3]:
        raise MisfitError(
            f"its calendar is {series.clock.calendar} and that of "
            f"{other.records[0][0].source.name} is {other.clock.calendar}, so the run would end on "
            f"{Date(*one[:3])} for one and on {Date(*another[:3])} for the other"
        )


def _around(times: np.ndarray, begin: float, end: float) -> slice:
    first, last = np.searchsorted(times, (begin, end)).tolist()
    return slice(max(first - 1, 0), last + 1)


def _zero(series: Series, start: Start, remarks: list[str]) -> float:
    """The run's start on a field's own clock."""
    clock, period = series.clock, series.period
    if not (start.given or start.clock):
        return 0.0
    is_near = not period or abs(start.seconds - clock.seconds[0]) < period
    if start.clock and clock.counts_like(start.clock) and is_near:
        return start.seconds
    if is_a_year(period):
        if not clock.origin:
            remarks.append("its time 0 is taken as 1 January")
        return _in_the_year(series, start.date)
    if clock.origin:
        if start.clock:
            return clock.seconds_from(start.clock, start.seconds)
        date = start.date
        clock.date_at(0)  # A fault of the file's own is not to be blamed on the user's date.
        try:
            return clock.seconds_at(date)
        except MisfitError as error:
            raise MisfitError(f"forcing.start: {error}") from None
    if period and math.isclose(DAY / period, round(DAY / period)):
        remarks.append("its time 0 is taken as midnight")
        return start.date.seconds
    # Times without a date count from the run's start, unless they might count from another's date.
    reaches_it = period or clock.seconds[0] <= start.seconds <= clock.seconds[-1]
    if start.given or (start.seconds and reaches_it):
        raise MisfitError(
            "its times have no date, as in 'days since ...', to set beside "
            f"{'forcing.start' if start.given else 'those of the other fields'}; give the date of "
            "its time 0 as data.time_origin"
        )
    remarks.append("its times have no date, and count from the run's start")
    return 0.0


def _in_the_year(series: Series, date: Date) -> float:
    """A yearly cycle is entered at the date's season, whichever year its records are dated in."""
    clock, days = series.clock, series.period / DAY
    if (date.month, date.day) != (2, 30):
        seconds_between(date, date, "all_leap")  # It refuses what is a date in no calendar.

    def since(origin: Date, year: int, calendar: str) -> float:
        """A day that the calendar lacks runs on into the next month."""
        moment = Date(year, date.month, 1, date.seconds + (date.day - 1) * DAY)
        return seconds_between(origin, moment, calendar)

    fitting = [name for name, own in YEAR_DAYS.items() if abs(own - days) < 1e-4]
    if not clock.origin:
        return since(Date(date.year, 1, 1), date.year, fitting[0] if fitting else "standard")
    seconds = since(clock.origin_date, date.year, clock.calendar)
    if clock.calendar in fitting or clock.seconds[0] <= seconds <= clock.seconds[-1]:
        return seconds
    first = clock.date_at(clock.seconds[0])
    return since(clock.origin_date, first.year + (date.month < first.month), clock.calendar)


def _repeated(
    series: Series, times: np.ndarray, begin: float, end: float
) -> tuple[list[list[Record]], np.ndarray]:
    """A record that lies a whole cycle after another stands for the same time."""
    period, slack = series.period, series.slack
    count = int(np.searchsorted(times, times[0] + period - slack))
    records = [list(each) for each in series.records[:count]]
    series.require_no_missing_file(0, count - 1)
    for extra in range(count, len(times)):
        apart = np.abs((times[extra] - times[:count] + period / 2) % period - period / 2)
        if apart.min() > slack:
            raise MisfitError(
                f"its records span more than its cycle of {period / DAY:.7g} days, and do not "
                "cover the run without repeating; correct the cycle's length in the file"
            )
        records[apart.argmin()] += series.records[extra]
    first, last = (math.floor((moment - times[0]) / period) for moment in (begin, end))
    if (last - first) * count > _MOST_REPEATED_RECORDS:
        raise MisfitError(f"its cycle of {period:g} s is too short to repeat over this run")
    rounds = (period * np.arange(first - 1, last + 2)[:, None] + times[:count]).ravel()
    needed = _around(rounds, begin, end)
    places = range(len(rounds))[needed][:count]
    return [records[place % count] for place in places], rounds[needed]


def _shortfall(series: Series, start: Start, zero: float, end: float) -> str:
    clock = series.clock
    first, last = clock.seconds[[0, -1]]
    if first - zero > series.slack:
        cause = f"begins at time = {first - zero:g} s, after the run does, at 0 s"
    else:
        cause = f"ends at time = {last - zero:g} s, before the run does (time.end is {end:g} s)"
    if clock.origin:
        return (
            f"{cause}. Its records go from {clock.describe(first)} to {clock.describe(last)}, and "
            f"the run from {clock.describe(zero)} to {clock.describe(zero + end)}"
        )
    if "units" not in clock.attributes:
        return f"{cause}. Its times have no units, so they are read as seconds"
    if first > series.slack:
        return f"{cause}. If its times count from a date, give that as data.time_origin"
    return cause
