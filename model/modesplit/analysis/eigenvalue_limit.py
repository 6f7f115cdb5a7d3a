"""The largest stable step on the run's own grid, found from above."""

import math
from functools import partial

from modesplit.analysis.bisection import bisect, bracket
from modesplit.analysis.eigenvalues import WholeGrid
from modesplit.analysis.fourier_limit import NEVER, Limit, Onset
from modesplit.analysis.quantities import FAST_GROWTH

BOUNDARY = "a mode of the boundaries or the bottom"
_PRECISION = 4e-3
_CLEAR_GROWTH = 0.02
_RATIO, _MOST_RISES, _MOST_FALLS = 1.3, 6, 12
# A limit this far below the patch's is not that of the patch's process.
_APART = 0.8
_SAME_RATE = 0.01


def eigenvalue_limit(grid: WholeGrid, local: Limit, tolerance: float) -> Limit:
    """`local` is the limit on a patch, whose scan ends where the growth is clear."""
    limit = _slow_growth(grid, local, tolerance)
    slow, fast = bracket(limit.scan, FAST_GROWTH)
    if math.isinf(fast):
        return limit
    if slow := max(slow, limit.dt):
        slow, _ = bisect(partial(grid.growth, seek=False), slow, fast, FAST_GROWTH, _PRECISION)
    alike = slow > _APART * local.blow_up.dt
    return limit._replace(blow_up=Onset(slow, local.blow_up.process if alike else BOUNDARY))


def _slow_growth(grid: WholeGrid, local: Limit, tolerance: float) -> Limit:
    scan: dict[float, float] = {}

    def growth(dt: float) -> float:
        scan[dt] = grid.growth(dt)
        return scan[dt]

    dt = max(local.scan)
    for _ in range(_MOST_RISES if math.isfinite(local.dt) else 0):
        if growth(dt) > _CLEAR_GROWTH:
            break
        dt *= _RATIO
    if dt not in scan:
        growth(dt)
    if all(found <= tolerance for found in scan.values()):
        return Limit(math.inf, "", False, dict(sorted(scan.items())), [], NEVER)

    followed = partial(grid.growth, seek=False)
    unstable, stable = min(dt for dt in scan if scan[dt] > tolerance), 0.0
    for fall in range(_MOST_FALLS):
        # Growth that is in proportion to the step needs ever longer strides.
        if growth(lower := unstable / _RATIO ** (1 + fall)) <= tolerance:
            lower, _ = bisect(followed, lower, unstable, tolerance, _PRECISION)
            if growth(lower) <= tolerance:
                stable = lower
                break
        elif abs(_rate(scan, unstable) / _rate(scan, lower) - 1) < _SAME_RATE:
            # The mode grows with no error in time, so no step cures it.
            stable = math.log1p(tolerance) / _rate(scan, lower)
            return Limit(stable, BOUNDARY, True, dict(sorted(scan.items())), [], NEVER)
        unstable = lower
    alike = stable > _APART * local.dt
    always = local.grows_at_any_dt if alike else followed(stable / 4 or unstable) > tolerance / 64
    process = local.process if alike else BOUNDARY
    return Limit(stable, process, always, dict(sorted(scan.items())), [], NEVER)


def _rate(scan: dict[float, float], dt: float) -> float:
    return math.log1p(scan[dt]) / dt
