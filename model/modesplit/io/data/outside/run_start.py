"""The time at which a run starts, on the clocks of the files that describe the sea outside."""

from collections.abc import Sequence
from contextlib import suppress

from modesplit.io.data import MisfitError
from modesplit.io.data.file_sets import DataFiles
from modesplit.io.data.source_file import Source
from modesplit.io.data.time.coverage import Start, choose_start
from modesplit.io.data.time.series import Clocks, Series, series_of
from modesplit.settings import Settings

_FLUXES = ("tau_x", "tau_y", "heat_flux", "freshwater_flux")
_STARTING_FIELDS = ("eta", "u", "v", "temperature", "salinity")


def run_start(settings: Settings, outside: Sequence[Series]) -> Start:
    """The start that `forcing.start` or the forcing's dates give, or else the starting state's.

    That state's time counts only if the `outside` records enclose it. If not, they decide alone.
    """
    if settings.forcing.start:
        return Start(settings.forcing.start)
    fluxes = [own for own in _series(settings, "forcing.file", _FLUXES) if len(own.records) > 1]
    if (start := choose_start(None, fluxes)).clock:
        return start
    for state in _series(settings, "initial.file", _STARTING_FIELDS)[:1]:
        start = Start(None, state.clock, float(state.clock.seconds[-1]))
        if (outside or state.clock.origin) and all(_encloses(own, start) for own in outside):
            return start
    return choose_start(None, outside)


def varies(sources: Sequence[Source]) -> bool:
    """Whether a field has more than one record."""
    axis = sources[0].axes.get("time")
    return len(sources) > 1 or (axis is not None and axis.size != 1)


def _series(settings: Settings, key: str, fields: Sequence[str]) -> list[Series]:
    """Those whose times can be read. A member's times count from its own start, and are no date."""
    found: list[Series] = []
    if settings.value(key) is not None:
        with DataFiles(settings, key) as files:
            timed = [own for own in files.sources(fields).values() if own[0].file.member is None]
            clocks = Clocks([source for own in timed for source in own])
            for own in timed:
                with suppress(MisfitError):
                    found.append(series_of(own, clocks))
    return found


def _encloses(series: Series, start: Start) -> bool:
    assert start.clock is not None
    if bool(series.clock.origin) != bool(start.clock.origin):
        return bool(series.period and start.clock.origin)
    with suppress(MisfitError):
        seconds = series.clock.seconds_from(start.clock, start.seconds)
        return bool(series.period or series.clock.seconds[0] <= seconds < series.clock.seconds[-1])
    return False
