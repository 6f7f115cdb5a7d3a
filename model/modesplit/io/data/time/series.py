"""One field's records in order of time, from one file or from several."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from modesplit.io.data import MisfitError
from modesplit.io.data.source_file import Source
from modesplit.io.data.time.calendars import DAY, YEAR_DAYS
from modesplit.io.data.time.file_clock import Clock, calendar_in, clock_of, is_a_year
from modesplit.io.data_cache import present_hash
from modesplit.settings.calendars import calendar_named
from modesplit.settings.files import short_name

# A gap between two files that is this many times their usual one means that a file is missing.
_WIDEST_GAP = 1.5
# Times that were written with few decimals miss by a share of the gap, up to some seconds.
_SHARE_OF_GAP, _MOST_SECONDS = 1e-3, 5.0


class Record(NamedTuple):
    """A record of a variable, by its place in the file."""

    source: Source
    number: int


@dataclass
class Series:
    """`records` has an entry for each time of the `clock`, with every file's record at that time.

    They repeat after `period` seconds, unless that is 0.
    """

    clock: Clock
    records: list[list[Record]]
    period: float = 0.0

    @property
    def slack(self) -> float:
        """The seconds by which two times may differ and still be the same."""
        return _slack(self.clock.seconds, self.clock.error)

    def require_no_missing_file(self, first: int, last: int) -> None:
        """Refuse a gap between files, from one record to another, that is unlike the others."""
        gaps = np.diff(self.clock.seconds)
        usual = np.sort(gaps)[(len(gaps) - 1) // 2]
        for n in range(first, last):
            before, after = ({each.source for each in self.records[k]} for k in (n, n + 1))
            inner = [gaps[k] for k in (n - 1, n + 1) if 0 <= k < len(gaps) and self._is_inner(k)]
            if not before & after and gaps[n] > _WIDEST_GAP * max([usual, *inner]):
                ends = [self.clock.describe(self.clock.seconds[k]) for k in (n, n + 1)]
                raise MisfitError(
                    f"has no record between {ends[0]}, in {_file(self.records[n][0])}, and "
                    f"{ends[1]}, in {_file(self.records[n + 1][0])}; add the file that is missing"
                )

    def _is_inner(self, gap: int) -> bool:
        return self.records[gap][0].source is self.records[gap + 1][0].source


class Clocks:
    """Reads the time axes of some variables, with what `data` says of them."""

    def __init__(self, sources: Sequence[Source]) -> None:
        axes = [axis for source in sources if (axis := source.axes.get("time"))]
        stated = {calendar_named(calendar_in(axis.attributes)) for axis in axes}
        # A calendar that is named for an axis that lacks one must not overrule another's own.
        self._overrules = None not in stated

    def of(self, source: Source) -> Clock:
        """The times of a variable's records, in the file's order."""
        axis, data = source.axes.get("time"), source.file.settings.data
        if axis is None or axis.positions is None or axis.size == 0:
            raise MisfitError(
                "the time axis has no values; name the variable that holds them as "
                "data.coordinates.time, or add one with units such as 'hours since 2001-12-30'"
            )
        own = calendar_named(calendar_in(axis.attributes))
        chosen = data.calendar if self._overrules or own is None else None
        if chosen and chosen != own:
            source.remarks.append(f"its calendar is taken as {chosen} (data.calendar)")
        values = _as_stored(source, axis.dimension, axis.positions)
        return clock_of(values, axis.attributes, chosen, data.time_origin)


def _as_stored(source: Source, dimension: str, positions: np.ndarray) -> np.ndarray:
    """The times in the number type of their variable, which says how far they were rounded."""
    for variable in source.file.dataset.variables.values():
        is_single = variable.dims == (dimension,) and variable.dtype == np.float32
        if is_single and np.array_equal(variable.to_numpy(), positions):
            return positions.astype(np.float32)
    return positions


def series_of(sources: Sequence[Source], clocks: Clocks) -> Series:
    """Join a field's files. Where they overlap, they must have records at the same times."""
    for source in sources if len(sources) > 1 else ():
        axis, other = source.axes.get("time"), sources[source is sources[0]]
        if axis is None or axis.positions is None:
            raise MisfitError(
                f"is in both {short_name(source.file.path)}, without times, and "
                f"{short_name(other.file.path)}; "
                "leave one of them out. Files may be split by variable or by time, but not in space"
            )
    own = {source: clocks.of(source) for source in sources}
    for source in sources[1:]:
        _require_one_kind(own, sources[0], source)
    first = own[sources[0]]
    spans = {s: tuple(first.seconds_from(c) + np.sort(c.seconds)[[0, -1]]) for s, c in own.items()}
    is_tied = len(set(spans.values())) < len(spans)
    # Which copy of a record is read must not depend on the files' names, as a member's id does not.
    order = sorted(own, key=lambda s: (spans[s], present_hash(s.file.path) if is_tied else ""))
    base = own[order[0]]
    times = {source: own[source].seconds + base.seconds_from(own[source]) for source in order}
    error = max(clock.error for clock in own.values())
    slack = min(_slack(np.sort(each), error) for each in times.values())
    listed = [
        (seconds, Record(source, number))
        for source, each in times.items()
        for number, seconds in enumerate(each.tolist())
    ]
    moments: list[float] = []
    records: list[list[Record]] = []
    for seconds, record in sorted(listed, key=lambda entry: entry[0]):
        if moments and seconds - moments[-1] <= slack:
            records[-1].append(record)
        else:
            moments.append(seconds)
            records.append([record])
    series = Series(replace(base, seconds=np.array(moments), error=error), records)
    if len({clock.cycle_attributes for clock in own.values()}) == 1 and len(moments) > 1:
        series.period = period_of(series.clock)
    return series


def require_order(series: Series) -> None:
    """Refuse times that go to and fro in a file, and files whose records interleave."""
    places: dict[Source, dict[int, int]] = {}
    for place, records in enumerate(series.records):
        for source, number in records:
            places.setdefault(source, {})[number] = place
    for source, own in places.items():
        ordered = [own[number] for number in sorted(own)]
        steps = np.diff(ordered)
        if not ((steps > 0).all() or (steps < 0).all()):
            where = f" of {short_name(source.file.path)}" * (len(places) > 1)
            coarse = "; its number type cannot tell its records apart" * (series.clock.error > 1)
            raise MisfitError(
                f"time: does not rise at record {np.argmin(steps > 0) + 1}{where}{coarse}"
            )
        for earlier, later in pairwise(sorted(ordered)):
            if later > earlier + 1:
                raise MisfitError(
                    f"{short_name(source.file.path)} and "
                    f"{_file(series.records[earlier + 1][0])} overlap "
                    f"at {series.clock.describe(series.clock.seconds[earlier + 1])}, and their "
                    "records are at different times; leave one of them out"
                )


def _file(record: Record) -> str:
    return short_name(record.source.file.path)


def _slack(seconds: np.ndarray, error: float) -> float:
    gap = np.diff(seconds).min(initial=np.inf)
    return float(min(error + min(_SHARE_OF_GAP * gap, _MOST_SECONDS), gap / 4))


def _require_one_kind(clocks: dict[Source, Clock], first: Source, second: Source) -> None:
    one, other = clocks[first], clocks[second]
    names = f"{short_name(first.file.path)} and {short_name(second.file.path)}"
    if bool(one.origin) != bool(other.origin):
        raise MisfitError(
            f"only one of {names} has dates; give the date from which the other's times count as "
            "data.time_origin"
        )
    if not one.counts_like(other) and YEAR_DAYS[one.calendar] != YEAR_DAYS[other.calendar]:
        raise MisfitError(
            f"{names} have different calendars, {one.calendar} and {other.calendar}, so their "
            "records make no single series"
        )


def period_of(clock: Clock) -> float:
    """A cycle without a length is the axis' span, from the first cell's edge to the last one's."""
    if stated := clock.stated_cycle:
        return stated
    gaps = np.diff(clock.seconds)
    span = float(gaps.mean() * len(clock.seconds))
    in_year_zero = clock.origin.startswith(("0000-", "0-"))
    if stated is None and not (
        (in_year_zero and clock.seconds[0] < 366 * DAY) or "climatology" in clock.attributes
    ):
        return 0.0
    is_uneven = np.ptp(gaps) > clock.error + _MOST_SECONDS
    year = YEAR_DAYS[calendar_named(clock.stated_calendar) or "standard"] * DAY
    years = round(span / year)
    by_months = gaps.min() > 25 * DAY and abs(span - years * year) < 6 * DAY
    if by_months and (is_uneven or clock.stated_calendar):
        span = years * year
    if stated is None:
        return span if is_a_year(span) else 0.0
    # Ferret leaves the rest of the year empty if a climatology has only some of its months.
    return 0.0 if in_year_zero and DAY < span < 359 * DAY else span
