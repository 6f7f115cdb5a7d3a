"""The largest stable step on a periodic patch."""

import math
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

from modesplit.analysis.bisection import Growth, bisect
from modesplit.analysis.quantities import FAST_GROWTH
from modesplit.analysis.resonance import Band, Resonances
from modesplit.analysis.sampling import FourierModes, Sample

RESONANCE = "splitting resonance"
_PRECISION, _ROUGH_PRECISION = 5e-4, 1.2e-2
# The scan starts at this share of the step that the fastest explicit process suggests.
_FIRST_SHARE, _LAST_SHARE, _RATIO, _FAR_RATIO = 1 / 8, 1e4, math.sqrt(2), 4.0
_SHORTEST_SHARE = 1e-12
_BLOW_UP, _UNSTABLE_POINTS = 0.05, 6
# Growth that sets in at no particular step falls as a power of it, such as RK2's fourth.
_HIGHEST_POWER = 5
# What rounding may add to the growth of a nonlinear step's modes.
_ROUNDING = 2e-8


class Limit(NamedTuple):
    """`scan` holds the growth per step at the steps that were tried on every mode."""

    dt: float
    process: str
    grows_at_any_dt: bool
    scan: dict[float, float]
    bands: list[Band]


def fourier_limit(fourier: FourierModes, tolerance: float, longest: float) -> Limit:
    """Infinite if nothing grows at steps far beyond the usual ones, and up to `longest`."""
    growths = cache(fourier.growths)
    scan: dict[float, float] = {}

    def growth(dt: float) -> float:
        scan[dt] = max(growths(dt).values())
        return scan[dt]

    dt = _FIRST_SHARE * fourier.typical_step
    while growth(dt) > tolerance and dt > _SHORTEST_SHARE * fourier.typical_step:
        dt /= _FAR_RATIO
    _scan_upwards(growth, dt, fourier.typical_step, tolerance, longest)
    steps = sorted(scan)
    calm = [dt for dt in steps if scan[dt] <= tolerance]
    first = next((dt for dt in steps if scan[dt] > tolerance), math.inf)
    stable, process = max((dt for dt in calm if dt < first), default=0.0), ""
    floor = stable
    while math.isfinite(first):
        # Only the wave that grows most is followed. Then all are tried, in case another is first.
        suspect = _leader(growths(first))
        if floor:
            own = partial(_growth_of, fourier, suspect)
            stable, first = bisect(own, floor, first, tolerance, _PRECISION)
        process = fourier.process(first, suspect)
        if not floor or growth(stable) <= tolerance:
            break
        first = stable
    for slow, fast in pairwise(steps):
        if scan[slow] <= FAST_GROWTH < scan[fast]:
            own = partial(_growth_of, fourier, _leader(growths(fast)))
            growth(bisect(own, slow, fast, FAST_GROWTH, _ROUGH_PRECISION)[1])
    limit = stable if math.isfinite(first) else math.inf
    bands = Resonances(fourier, tolerance).below(max([*calm, stable]))
    if bands and bands[0].start < limit * (1 + _PRECISION):
        limit, process = min(bands[0].start, limit), RESONANCE
    always = not limit or (
        math.isfinite(limit)
        and process != RESONANCE
        and growth(limit / 2) > tolerance / 2**_HIGHEST_POWER
        and growth(limit / 4) > max(tolerance / 4**_HIGHEST_POWER, _ROUNDING)
    )
    return Limit(limit, process, always, dict(sorted(scan.items())), bands)


def _scan_upwards(
    growth: Growth, dt: float, typical: float, tolerance: float, longest: float
) -> None:
    """It goes a little past the first growth, which may be that of a band."""
    unstable, last = 0, min(max(longest, 16 * typical), _LAST_SHARE * typical)
    while dt < last and unstable < _UNSTABLE_POINTS:
        dt = min(dt * (_RATIO if dt < 4 * typical else _FAR_RATIO), last)
        if (found := growth(dt)) > max(_BLOW_UP, tolerance):
            return
        unstable = unstable + 1 if found > tolerance else 0


def _leader(growths: dict[Sample, float]) -> Sample:
    return max(growths, key=growths.__getitem__)


def _growth_of(fourier: FourierModes, sample: Sample, dt: float) -> float:
    return fourier.growths(dt, [sample])[sample]
