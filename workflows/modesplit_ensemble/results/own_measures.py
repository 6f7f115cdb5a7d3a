"""The user's own measures in the comparison."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING

import xarray as xr

from modesplit.plugins.measure_tables import stored_name, with_measure
from modesplit_ensemble.results.reading import Reading
from modesplit_ensemble.results.replicas import replica_statistics
from modesplit_ensemble.sweep.ensemble import Ensemble
from modesplit_ensemble.sweep.expansion import Index
from modesplit_ensemble.sweep.listed_measures import listed_measures
from modesplit_ensemble.sweep.request import Request

if TYPE_CHECKING:
    from modesplit_ensemble.cluster.pool import WorkerPool

# Smaller member files than these, all together, are not worth starting local workers for.
_WORTH_WORKERS_BYTES = 2**30


def with_own_measures(
    comparison: xr.Dataset, ensemble: Ensemble, readings: Mapping[Index, Reading]
) -> xr.Dataset:
    """Add each listed measure, with its mean and spread if there are replicas."""
    sweep = tuple(comparison.attrs["sweep"].split())
    sizes = dict(zip(sweep, ensemble.sweep.shape, strict=True))
    members = {index: point.member.id for index, point in ensemble.points.items() if point.member}
    measures = listed_measures(ensemble.sweep)
    # The final fields are added to the file later.
    reserved = {name for own in readings.values() for name in own.digest.fields}
    reserved.update(measure.name for measure in measures)
    for measure in measures:
        name = stored_name(comparison, measure)
        results = {
            i: own.own_measures[measure.name] for i, own in readings.items() if own.own_measures
        }
        comparison = with_measure(comparison, measure, results, sizes, members, reserved)
        over_replicas = replica_statistics({name: comparison.variables[name]}, sweep)
        comparison = comparison.assign(over_replicas)
    return comparison


@contextmanager
def measuring_workers(
    ensemble: Ensemble, request: Request, cores: int
) -> Iterator["WorkerPool | None"]:
    """A cluster for the measures when no member is due: the user's own, or a local one if large."""
    from modesplit_ensemble.cluster.connection import open_pool

    members = ensemble.members.values()
    is_large = sum(member.plan.disk_bytes for member in members) > _WORTH_WORKERS_BYTES
    if listed_measures(ensemble.sweep) and (request.names_a_cluster or is_large):
        with open_pool(request, [1] * len(members), cores, 1, ensemble.folder) as (pool, _, _):
            yield pool
    else:
        yield None
