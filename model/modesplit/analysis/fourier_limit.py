"""The largest stable step on a periodic patch."""

import math
from functools import cache, partial
from typing import NamedTuple

from modesplit.analysis.bisection import Growth, bisect, bracket
from modesplit.analysis.quantities import FAST_GROWTH, RESONANCE
from modesplit.analysis.resonance import Band, Resonances
from modesplit.analysis.sampling import FourierModes, Sample

_PRECISION = 5e-4
# The scan starts at this share of the step that the fastest explicit process suggests.
_FIRST_SHARE, _LAST_SHARE, _RATIO, _FAR_RATIO = 1 / 8, 1e4, math.sqrt(2), 4.0
_SHORTEST_SHARE = 1e-12
_BLOW_UP, _UNSTABLE_POINTS = 0.05, 6
# Growth that sets in at no particular step falls as a power of it, such as RK2's fourth.
_HIGHEST_POWER = 5
# What rounding may add to the growth of a nonlinear step's modes.
ROUNDING = 2e-8


class Onset(NamedTuple):
    """The step from which the growth passes some threshold, and the process whose mode does so."""

    dt: float
    process: str


NEVER = Onset(math.inf, "")


class Limit(NamedTuple):
    """Slow growth begins at `dt`. `scan` holds the growth at each step tried on every mode."""

    dt: float
    process: str
    grows_at_any_dt: bool
    scan: dict[float, float]
    bands: list[Band]
    blow_up: Onset


class _Scan:
    """Remembers the growth at each step at which all the modes were evaluated."""

    def __init__(self, fourier: FourierModes) -> None:
        self._fourier, self._growths = fourier, cache(fourier.growths)
        self.found: dict[float, float] = {}

    def growth(self, dt: float) -> float:
        self.found[dt] = max(self._growths(dt).values())
        return self.found[dt]

    def onset(self, threshold: float, precision: float) -> Onset:
        """Narrow down the first rise of the scan past a threshold."""
        floor, first = bracket(self.found, threshold)
        while math.isfinite(first):
            # Only the wave that grows most is followed. Then all are tried, in case another leads.
            suspect, stable = _leader(self._growths(first)), floor
            if floor:
                own = partial(_growth_of, self._fourier, suspect)
                stable, first = bisect(own, floor, first, threshold, precision)
            if not floor or self.growth(stable) <= threshold:
                return Onset(stable, self._fourier.process(first, suspect))
            first = stable
        return NEVER


def fourier_limit(fourier: FourierModes, tolerance: float, longest: float) -> Limit:
    """Infinite if nothing grows at steps far beyond the usual ones, and up to `longest`."""
    scan, typical = _Scan(fourier), fourier.typical_step
    dt = _FIRST_SHARE * typical
    while scan.growth(dt) > tolerance and dt > _SHORTEST_SHARE * typical:
        dt /= _FAR_RATIO
    _scan_upwards(scan.growth, dt, typical, tolerance, longest)
    calm = [dt for dt, growth in scan.found.items() if growth <= tolerance]
    limit, process = scan.onset(tolerance, _PRECISION)
    blow_up = scan.onset(FAST_GROWTH, _PRECISION)
    bands = Resonances(fourier, tolerance).below(max([*calm, limit if limit < math.inf else 0.0]))
    if bands and bands[0].start < limit * (1 + _PRECISION):
        limit, process = min(bands[0].start, limit), RESONANCE
    always = not limit or (
        math.isfinite(limit)
        and process != RESONANCE
        and scan.growth(limit / 2) > tolerance / 2**_HIGHEST_POWER
        and scan.growth(limit / 4) > max(tolerance / 4**_HIGHEST_POWER, ROUNDING)
    )
    return Limit(limit, process, always, dict(sorted(scan.found.items())), bands, blow_up)


def _scan_upwards(
    growth: Growth, dt: float, typical: float, tolerance: float, longest: float
) -> None:
    """It goes past the first growth, which may be that of a band, until the growth is fast."""
    unstable, fast = 0, False
    last = min(max(longest, 16 * typical), _LAST_SHARE * typical)
    while dt < last and not (fast and unstable >= _UNSTABLE_POINTS):
        dt = min(dt * (_RATIO if dt < 4 * typical else _FAR_RATIO), last)
        if (found := growth(dt)) > max(_BLOW_UP, tolerance):
            return
        unstable = unstable + 1 if found > tolerance else 0
        fast |= found > FAST_GROWTH


def _leader(growths: dict[Sample, float]) -> Sample:
    return max(growths, key=growths.__getitem__)


def _growth_of(fourier: FourierModes, sample: Sample, dt: float) -> float:
    return fourier.growths(dt, [sample])[sample]
