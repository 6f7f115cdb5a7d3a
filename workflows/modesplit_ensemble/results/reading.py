"""One pass over the members' files. Opening a file costs more than all else for small members."""

import math
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import lru_cache
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import xarray as xr

from modesplit import plugins
from modesplit.configuration.equation_sets import problem_of
from modesplit.io.history import open_member
from modesplit.plugins.measuring import Measured, apply_measure
from modesplit.runs.comparison import Distance, distances
from modesplit.statistics.names import TIDE_AMPLITUDE, TIDE_ERROR
from modesplit_ensemble.execution.member import failure_reason
from modesplit_ensemble.results.digest import Digest, digest_of
from modesplit_ensemble.results.errors import Errors
from modesplit_ensemble.results.own_axes.tides import tide_error
from modesplit_ensemble.store.folder import ResultsFolder
from modesplit_ensemble.store.integrity import FILE_LOCK
from modesplit_ensemble.sweep.ensemble import Ensemble, Member, Point
from modesplit_ensemble.sweep.expansion import Index
from modesplit_ensemble.terminal import progress_bar

if TYPE_CHECKING:
    from modesplit_ensemble.cluster.pool import WorkerPool

# For the final fields of all members together; those that do not fit are read again later.
FIELD_ROOM_BYTES = 64 * 2**20
# For each of the user's measures, from all members together: 256 MiB.
_MEASURE_ROOM_VALUES = 2**25
_REFERENCES_KEPT = 4
_BATCHES_PER_WORKER = 4
_UNMEASURED = Distance(math.nan, absolute=False, fields="")


class Reading(NamedTuple):
    """What one point contributes. Only a member that is ok has the user's own measures."""

    digest: Digest
    errors: Errors
    own_measures: dict[str, Measured]


def read_points(ensemble: Ensemble, pool: "WorkerPool | None" = None) -> dict[Index, Reading]:
    """Each point's digest, errors and own measures, from the workers if there are any.

    A member that has no file counts as failed.
    """
    folder = ResultsFolder(ensemble.folder.path.absolute())
    workers = pool.size if pool else 1
    points = list(ensemble.points.values())
    size = math.ceil(len(points) / (_BATCHES_PER_WORKER * workers))
    batches = [points[start : start + size] for start in range(0, len(points), size)]

    def read(batch: list[Point]) -> list[Reading]:
        if pool:
            # Whatever has happened to the cluster, the comparison must be written.
            with suppress(Exception):
                return pool.call(_read_batch, batch, folder, len(points))
        with FILE_LOCK:
            return _read_batch(batch, folder, len(points))

    with progress_bar() as bar, ThreadPoolExecutor(workers) as threads:
        done = bar.track(threads.map(read, batches), len(batches), description="Comparing")
        return dict(zip(ensemble.points, chain.from_iterable(done), strict=True))


def _read_batch(points: list[Point], folder: ResultsFolder, sweep_size: int) -> list[Reading]:
    return list(map(_Reader(folder, sweep_size).read, points))


class _Reader:
    def __init__(self, folder: ResultsFolder, sweep_size: int) -> None:
        self._folder = folder
        self._room = FIELD_ROOM_BYTES // sweep_size
        self._most_values = _MEASURE_ROOM_VALUES // sweep_size
        self._own_measures: dict[str, dict[str, Measured]] = {}
        self._load_reference = lru_cache(_REFERENCES_KEPT)(_load)
        self._grid_errors: dict[str, Distance] = {}

    def read(self, point: Point) -> Reading:
        digest, errors = self._built_in(point)
        return Reading(
            digest, errors, self._own(point.member) if point.member and digest.ok else {}
        )

    def _own(self, member: Member) -> dict[str, Measured]:
        if member.id not in self._own_measures:
            path = self._folder.history(member.id)
            self._own_measures[member.id] = {
                measure.name: apply_measure(measure, path, self._most_values)
                for measure in plugins.measures_of(member.settings)
            }
        return self._own_measures[member.id]

    def _built_in(self, point: Point) -> tuple[Digest, Errors]:
        if point.member is None:
            return Digest("skipped", point.skip_reason), Errors()
        path = self._folder.history(point.member.id)
        if not path.is_file():
            return Digest("failed", failure_reason(self._folder.log(point.member.id))), Errors()
        with open_member(path) as history:
            digest = digest_of(history, point.member, self._room)
            # What the records leave out is elsewhere in the file, which only a path can reach.
            problem = problem_of(point.member.settings)
            own = history if problem.writes_compared else path
            errors = self._measure(own, point, bool(problem.axes)) if digest.ok else Errors()
        if digest.tide and point.time_reference and "time_error" in errors.distances:
            reference = self._load_reference(self._folder.history(point.time_reference.id))
            if TIDE_AMPLITUDE in reference:
                errors.distances[TIDE_ERROR] = tide_error(digest.tide, reference, problem.areas())
        return digest, errors

    def _measure(self, own: xr.Dataset | Path, point: Point, has_grid: bool) -> Errors:
        errors, settings = Errors(), point.member.settings if point.member else None

        def against(member: Member | None, run: xr.Dataset | Path = own) -> dict[str, Distance]:
            if member is None:
                return distances(run, None, settings)
            path = self._folder.history(member.id)
            if not path.is_file():
                ending = f"failed: {failure_reason(self._folder.log(member.id))}"
            elif (reference := self._load_reference(path)).attrs["status"] != "ok":
                ending = f"{reference.attrs['status']}: {reference.attrs['reason']}"
            else:
                return distances(run, reference, settings)
            errors.problem = f"its reference {member.id} is {ending}"
            return {}

        in_time = against(point.time_reference) if point.time_reference else {}
        has_better = point.has_exact_solution or point.fine_reference
        errors.distances |= against(point.fine_reference) if has_better else in_time
        if not (in_time and point.time_reference):
            return errors
        errors.distances["time_error"] = in_time["error"]
        name = point.time_reference.id
        reference = self._load_reference(self._folder.history(name))
        errors.reference_growth_rate = float(reference["growth_rate"])
        if has_grid and name not in self._grid_errors:
            found = against(point.fine_reference, reference) if has_better else {}
            self._grid_errors[name] = found.get("error", _UNMEASURED)
        if has_grid:
            errors.distances["grid_error"] = self._grid_errors[name]
        return errors


def _load(path: Path) -> xr.Dataset:
    """A reference run, which has only its first and last records."""
    with open_member(path) as history:
        return history.load()
