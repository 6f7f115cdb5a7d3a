"""Telling when a tracer has gone far outside the range that its equation keeps it in.

Advection and mixing make no new extremes, so only the start and the sources set that range.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from modesplit.parallel import Team
from modesplit.parallel.places import Place

# How far a tracer may overshoot, in widths of its range. Sound schemes without a limiter
# overshoot at a sharp front by a good share of the jump.
_OVERSHOOT = 1.0
# A range counts as at least this wide, relative to the size of its values.
_NARROWEST = 1e-3
# In g/kg. Ripples beside a river's fresh water stay above this.
_LOWEST_SALINITY = -1.0
# The severity from which a tracer is blowing up by itself, and no longer just overshooting.
RUNAWAY = 1e4
_UNITS = {"temperature": " degC", "salinity": " g/kg"}


class Span(NamedTuple):
    """A range of values."""

    lowest: float
    highest: float


def span_of(team: Team, lowest_of: np.ndarray, highest_of: np.ndarray | None = None) -> Span:
    """The range of all ranks' values. The highest may be sought among other values."""
    lowest = np.min(lowest_of, initial=np.inf)
    highest = np.max(lowest_of if highest_of is None else highest_of, initial=-np.inf)
    lows, highs = zip(*team.everyone((lowest, highest)), strict=True)
    return Span(float(min(lows)), float(max(highs)))


class Excursion(NamedTuple):
    """A tracer's value that is `severity` times as far outside its range as is tolerated."""

    tracer: str
    value: float
    severity: float
    falls: bool
    objection: str

    def sentence(self, place: Place, time: float) -> str:
        """Say what happened, where and when."""
        return (
            f"{self.tracer} {'fell' if self.falls else 'rose'} to {self.value:.4g}"
            f"{_UNITS.get(self.tracer, '')}, {self.objection}; this was at {place}, "
            f"at t = {time:.10g} s"
        )


def excursions(
    tracer: str, found: Span, given: Span, forced: Span | None = None
) -> Iterator[Excursion]:
    """Judge a tracer's extremes.

    Parameters
    ----------
    tracer
        Its name.
    found
        Its extremes now.
    given
        The range of its start and of the values that it is held or restored to.
    forced
        That range, widened by the most that fluxes could have added or taken away.
    """
    forced = forced or given
    # A bound on the fluxes is generous, so only the part of it that is in use counts as range.
    low = min(given.lowest, max(found.lowest, forced.lowest))
    high = max(given.highest, min(found.highest, forced.highest))
    tolerated = _OVERSHOOT * max(high - low, _NARROWEST * max(abs(low), abs(high)))
    below, above = forced.lowest - found.lowest, found.highest - forced.highest
    if tolerated and max(below, above) > tolerated:
        objection = (
            f"far outside the range of {low:.4g} to {high:.4g}{_UNITS.get(tracer, '')} "
            "that its start and its sources explain"
        )
        value = found.lowest if below > above else found.highest
        severity = max(below, above) / tolerated
        yield Excursion(tracer, value, severity, below > above, objection)


def negative_salinity(found: Span, given: Span) -> Iterator[Excursion]:
    """Judge the salinity's extremes, unless it was given as an anomaly that may be negative."""
    if given.lowest >= 0 and found.lowest < _LOWEST_SALINITY:
        severity, objection = found.lowest / _LOWEST_SALINITY, "although it cannot be negative"
        yield Excursion("salinity", found.lowest, severity, True, objection)


def widened(given: Span, added: Span, found: Span) -> Span:
    """The range once increments have been `added`, which left the extremes that were `found`."""
    return Span(
        min(given.lowest, max(given.lowest + added.lowest, found.lowest)),
        max(given.highest, min(given.highest + added.highest, found.highest)),
    )
