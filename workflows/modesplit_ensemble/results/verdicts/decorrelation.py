"""Noticing that the runs of a problem have parted, so that pointwise errors rank nothing.

A large error alone does not show it, because a long step also gives a smooth flow a large phase
error. In a smooth flow, though, the shortest steps are accurate and the replicas stay together.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from itertools import islice, pairwise

import numpy as np
import xarray as xr

from modesplit.configuration.equation_sets import problem_of
from modesplit.runs import identity, planning
from modesplit.runs.comparison import gaps
from modesplit_ensemble.results.digest import Digest
from modesplit_ensemble.sweep.baseline import grouped_schemes, problem_axes
from modesplit_ensemble.sweep.ensemble import Ensemble, Member
from modesplit_ensemble.sweep.expansion import Index

# Two fields have parted beyond this relative distance.
_PARTED = 0.25
# A few variables often pass that close by chance, so only a smaller distance shows that two runs
# are together: the first for the median of several distances, and the second for any one of them.
_FEW_TOGETHER, _FEW_CERTAINLY_TOGETHER = 0.1, 0.02
# The difference between replicas has grown if it ends this many times as large as it began.
_GROWN = 3.0
# An error that still falls with the step at this order has not saturated.
_CONVERGING_ORDER = 0.9
_MOST_PAIRS = 6
_ATTRIBUTES = {
    "long_name": "the runs of this problem have parted, so no pointwise error ranks them"
}


@dataclass(frozen=True)
class _Runs:
    """The replicas of one scheme that finished, and the root mean square of their `time_error`."""

    members: tuple[Member, ...]
    error: float

    @property
    def step(self) -> float:
        return self.members[0].plan.dt_effective


def decorrelated(
    comparison: xr.Dataset, ensemble: Ensemble, digests: Mapping[Index, Digest]
) -> xr.DataArray:
    """Whether the runs have parted from each other by the end.

    Parameters
    ----------
    comparison
        The comparison so far, with `status` and `time_error`.
    ensemble
        Its members' files are read only where the errors leave the question open.
    digests
        Each point's digest.

    Returns
    -------
    xarray.DataArray
        A boolean over the sweep, which is the same for all points that solve one problem.
    """
    sweep, errors = ensemble.sweep, comparison["time_error"].to_numpy()
    if "time_error_is_absolute" in comparison:
        errors = np.where(comparison["time_error_is_absolute"], np.nan, errors)
    parted = np.zeros(sweep.shape, bool)
    for schemes in grouped_schemes(sweep, problem_axes(sweep)):
        series: dict[Index, dict[str, _Runs]] = defaultdict(dict)
        for scheme in schemes:
            finished = {
                member.id: (member, errors[index])
                for index in scheme.points
                if (member := ensemble.points[index].member) and digests[index].ok
            }
            if finished and not ensemble.points[scheme.first].has_exact_solution:
                members, own = zip(*finished.values(), strict=True)
                line = series[sweep.step_series(scheme.first)[0]]
                line[members[0].id] = _Runs(members, _root_mean_square(own))
        # Points that share their runs count once.
        distinct = {tuple(line): line.values() for line in series.values()}
        lines = [sorted(line, key=lambda runs: runs.step) for line in distinct.values()]
        if lines and _have_parted(lines, ensemble):
            for index in (index for scheme in schemes for index in scheme.points):
                parted[index] = True
    status = comparison["status"]
    return xr.DataArray(parted, status.coords, status.dims, attrs=dict(_ATTRIBUTES))


def _have_parted(lines: list[list[_Runs]], ensemble: Ensemble) -> bool:
    """Each line holds the schemes that differ only in their step, the shortest first."""
    settings = lines[0][0].members[0].settings
    problem = problem_of(settings)
    has_grid = bool(problem.axes)
    if has_grid and settings.physics.linear:
        return False
    measured = [own for line in lines if (own := [r for r in line if math.isfinite(r.error)])]
    if measured and _together([line[0].error for line in measured], has_grid):
        return False

    replicas = (pair for line in lines for runs in line for pair in pairwise(runs.members))
    if found := _gaps(replicas, ensemble):
        start, end = np.median(found, axis=0)
        has_grown = end > _GROWN * start
        is_far = end >= (_PARTED if has_grid else _FEW_TOGETHER)
        if has_grown == is_far:
            return bool(is_far)
    # The replicas began far apart, or their difference is still growing, or there are none.
    if problem.has_exact_solution():
        return False
    if not measured:
        ends = [end for _, end in _gaps(_neighbours(lines), ensemble)]
        return bool(ends) and not _together(ends, has_grid)
    if not has_grid:
        return True
    return sum(map(len, measured)) > 1 and not any(map(_converges, measured))


def _together(distances: list[float], has_grid: bool) -> bool:
    if has_grid:
        return min(distances) < _PARTED
    return min(distances) < _FEW_CERTAINLY_TOGETHER or bool(np.median(distances) < _FEW_TOGETHER)


def _converges(line: list[_Runs]) -> bool:
    """Whether the error falls with the step as a smooth flow's does."""
    if len(line) < 2 or line[0].step == line[1].step:
        return False
    return line[1].error >= line[0].error * (line[1].step / line[0].step) ** _CONVERGING_ORDER


def _neighbours(lines: list[list[_Runs]]) -> Iterable[tuple[Member, Member]]:
    """The pairs of runs that a smooth flow would keep closest: the shortest steps on one grid."""
    yield from ((line[0].members[0], line[1].members[0]) for line in lines if len(line) > 1)
    on_one_grid: dict[Hashable, list[Member]] = defaultdict(list)
    for runs in sorted((line[0] for line in lines), key=lambda runs: runs.step):
        shared = planning.reference_settings(runs.members[0].settings, lines[0][0].step)
        on_one_grid[identity.run_key(shared)].append(runs.members[0])
    for members in on_one_grid.values():
        yield from pairwise(members)


def _gaps(pairs: Iterable[tuple[Member, Member]], ensemble: Ensemble) -> list[tuple[float, float]]:
    """The first few pairs' distances at the start and the end. Identical runs show nothing."""
    history = ensemble.folder.history
    found = (
        gaps(history(one.id), history(other.id), one.settings)
        for one, other in islice(pairs, _MOST_PAIRS)
    )
    return [(start, end) for start, end in found if end > 0]


def _root_mean_square(values: Iterable[float]) -> float:
    finite = [value for value in values if math.isfinite(value)]
    return math.hypot(*finite) / math.sqrt(len(finite)) if finite else math.nan
