"""The start of a run: the latest record of each field, from one file or from several."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from modesplit.io.data import MisfitError
from modesplit.io.data.fields import InputField, fit
from modesplit.io.data.file_sets import DataFiles
from modesplit.io.data.source_file import Source
from modesplit.io.data.space.target import Target
from modesplit.io.data.time.series import Clocks, Record, series_of
from modesplit.io.data.vectors import along_the_grid
from modesplit.io.data_notes import note
from modesplit.settings import Settings
from modesplit.settings.files import short_name


def read_start(
    settings: Settings, wanted: Mapping[str, tuple[str, ...]], target: Target
) -> dict[str, InputField]:
    """Those of the wanted fields that `initial.file` holds, each from its latest record.

    `wanted` gives each field's dimensions at cell centres.
    """
    fields, dates = {}, {}
    with target.block.team.refusing_together(), DataFiles(settings, "initial.file") as files:
        for field, sources in files.sources(wanted, required=True).items():
            with files.blaming(sources):
                source, number = _latest_of_all(sources)
                with source.file.blaming(source.name):
                    _require_sound(source)
                    fields[field] = fit(source, wanted[field], target, np.array([number]))
                    source.file.tell(source)
                    dates[field] = _date_of(Record(source, number))
        with files.blaming_all("u and v"):
            fields |= along_the_grid({name: [own] for name, own in fields.items()}, ("u", "v"))
        if len({date for date in dates.values() if date}) > 1:
            listed = ", ".join(f"{field} of {date}" for field, date in dates.items() if date)
            note(f"{files.label}: the fields are of different dates: {listed}.")
    return fields


def _date_of(record: Record) -> str | None:
    """A start needs no date, so one that cannot be read is no fault."""
    with suppress(MisfitError):
        clock = Clocks([record.source]).of(record.source)
        return str(clock.date_at(clock.seconds[record.number]))
    return None


def _latest_of_all(sources: Sequence[Source]) -> Record:
    if len(sources) == 1:
        return Record(sources[0], _latest(sources[0]))
    series = series_of(sources, Clocks(sources))
    *others, latest = series.records[-1]
    when = series.clock.describe(series.clock.seconds[-1])
    if rivals := [other for other in others if other.source is not latest.source]:
        raise MisfitError(
            f"both {short_name(rivals[0].source.file.path)} and "
            f"{short_name(latest.source.file.path)} have its "
            f"latest record, of {when}; leave one of them out. Files may be split by variable or "
            "by time, but not in space"
        )
    latest.source.remarks.append(f"the latest record in {len(sources)} files, of {when}")
    return latest


def _latest(source: Source) -> int:
    if (time := source.axes.get("time")) is None:
        return 0
    if time.size == 0:
        raise MisfitError("has no records")
    if time.size > 1 and source.file.member is None:
        source.remarks.append(f"the latest of {time.size} records")
    return time.size - 1 - (0 if time.positions is None else int(time.positions[::-1].argmax()))


def _require_sound(source: Source) -> None:
    blew_up = source.file.member and source.file.dataset.attrs.get("status") == "unstable"
    if blew_up and "time" in source.axes:
        raise MisfitError("comes from a run that blew up")
