"""Everything in the comparison but the values of the final fields, as one small dataset."""

from collections.abc import Iterator, Mapping

import numpy as np
import xarray as xr

from modesplit.analysis.quantities import DIMENSIONS, QUANTITIES
from modesplit.analysis.sweep_arrays import tabulate
from modesplit.io.conventions import provenance
from modesplit.io.history import BOUNDS_DIMENSION, FORMAT_VERSION, SERIES_AXIS, TIME_AXES
from modesplit.io.lineage import CODE_HISTORY
from modesplit.io.variables import VARIABLES, WAVENUMBER_AXIS
from modesplit.statistics.names import STATISTICS_AXES
from modesplit_ensemble.results import alignment
from modesplit_ensemble.results.digest import Digest, Quantity
from modesplit_ensemble.results.errors import (
    Errors,
    error_names,
    error_variables,
    order_variables,
    reference_kind,
)
from modesplit_ensemble.results.labels.fixed_settings import SETTINGS_ATTRIBUTE, fixed_settings
from modesplit_ensemble.results.labels.scheme_names import SCHEME_VARIABLE, scheme_description
from modesplit_ensemble.results.labels.sweep_record import RECORD_ATTRIBUTE, record_of
from modesplit_ensemble.results.member_warnings import WARNING, with_warnings
from modesplit_ensemble.results.named_schemes import with_named_schemes
from modesplit_ensemble.results.own_axes.assimilation import with_assimilation
from modesplit_ensemble.results.own_axes.tides import with_tides
from modesplit_ensemble.results.replicas import replica_statistics
from modesplit_ensemble.results.shared_times import time_coordinates
from modesplit_ensemble.results.true_positions import position_coordinates
from modesplit_ensemble.results.verdicts.decorrelation import decorrelated
from modesplit_ensemble.sweep.ensemble import Ensemble
from modesplit_ensemble.sweep.expansion import Index
from modesplit_ensemble.sweep.studies import Findings

TEXTS = {
    "status": "ok, unstable, failed or skipped",
    "reason": "why the member is not ok, or has no error",
    "member": "name of the member's files",
    "time_reference": "member that time_error is measured against",
    "error_reference": "what error is measured against",
    SCHEME_VARIABLE: "time scheme, spelled out",
    CODE_HISTORY: "code that made the member, or each part of it",
}
_ALWAYS_TAKEN = (
    *TEXTS,
    "order",
    "error_order",
    "decorrelated",
    WARNING,
    *TIME_AXES,
    BOUNDS_DIMENSION,
    *QUANTITIES,
    *DIMENSIONS,
)


def assemble(
    ensemble: Ensemble,
    digests: Mapping[Index, Digest],
    errors: Mapping[Index, Errors],
    findings: Mapping[Index, Findings],
) -> xr.Dataset:
    sweep = ensemble.sweep
    taken = {*_ALWAYS_TAKEN, *error_names(errors)}
    for digest in digests.values():
        taken.update(digest.measures, digest.series, digest.fields, digest.coordinates)
        taken.update(digest.positions)
        taken.update(map(str, digest.assimilation.variables if digest.assimilation else ()))
        taken.update(map(str, digest.tide.variables if digest.tide else ()))
    names = alignment.dimension_names(sweep.axes, taken)
    sizes = dict(zip(names, sweep.shape, strict=True))
    members = {index: point.member for index, point in ensemble.points.items() if point.member}

    coordinates = alignment.sweep_coordinates(sweep.axes, taken)
    coordinates |= time_coordinates({i: member.plan for i, member in members.items()}, sizes)
    coordinates |= _space(digests, sizes)
    placed = {index: own.positions for index, own in digests.items() if own.coordinates}
    coordinates |= position_coordinates(placed, coordinates, sizes)

    kinds = {index: reference_kind(ensemble.points[index]) for index in members}
    variables = dict(_texts(ensemble, digests, errors, kinds, names))
    variables |= error_variables(errors, kinds, sizes)
    steps = np.full(sweep.shape, np.nan)
    for index, member in members.items():
        taken_step = digests[index].measures.get("dt_effective")
        steps[index] = taken_step.data if taken_step else member.plan.dt_effective
    variables |= order_variables(sweep, steps, variables)
    for name, found in _by_name({i: digest.measures for i, digest in digests.items()}):
        table = alignment.stack_padded(
            {i: np.array([v.data]) for i, v in found.items()}, sweep.shape, 1
        )
        variables[name] = xr.Variable(names, table[..., 0], _attributes(found))
    for name, found in _by_name({i: digest.series for i, digest in digests.items()}):
        axes = {str(variable.dims[0]) for variable in found.values()}
        time = coordinates[SERIES_AXIS if SERIES_AXIS in axes else axes.pop()]
        rows = {index: variable.data for index, variable in found.items()}
        table = alignment.stack_padded(rows, sweep.shape, time.shape[-1])
        variables[name] = xr.Variable((*names, time.dims[-1]), table, _attributes(found))
    variables |= replica_statistics(variables, names)
    comparison = _with_findings(ensemble, variables, coordinates, findings, sizes)
    comparison["decorrelated"] = decorrelated(comparison, ensemble, digests)
    own_warnings = np.reshape([digests[index].warning for index in ensemble.points], sweep.shape)
    comparison = with_warnings(comparison, xr.Variable(names, own_warnings))
    comparison = with_named_schemes(comparison, sweep)
    tides = {index: own.tide for index, own in digests.items() if own.tide}
    comparison = with_tides(comparison, tides, sizes)
    fits = {index: own.assimilation for index, own in digests.items() if own.assimilation}
    return with_assimilation(comparison, fits, sizes)


def assemble_analysis(ensemble: Ensemble, findings: Mapping[Index, Findings]) -> xr.Dataset:
    """The findings alone, with the step that each point would take, or why it is skipped."""
    sweep, points = ensemble.sweep, ensemble.points.values()
    taken = {*_ALWAYS_TAKEN, *VARIABLES}
    names = alignment.dimension_names(sweep.axes, taken)
    steps = [point.member.plan.dt_effective if point.member else np.nan for point in points]
    reasons = np.reshape([point.skip_reason for point in points], sweep.shape)
    variables = {
        "dt_effective": xr.Variable(
            names, np.reshape(steps, sweep.shape), VARIABLES["dt_effective"].attributes()
        ),
        "reason": xr.Variable(names, reasons, {"long_name": "why the point is skipped"}),
    }
    coordinates = alignment.sweep_coordinates(sweep.axes, taken)
    sizes = dict(zip(names, sweep.shape, strict=True))
    return _with_findings(ensemble, variables, coordinates, findings, sizes)


def _with_findings(
    ensemble: Ensemble,
    variables: Mapping[str, xr.Variable],
    coordinates: Mapping[str, xr.Variable],
    findings: Mapping[Index, Findings],
    sizes: Mapping[str, int],
) -> xr.Dataset:
    stability = tabulate(findings, sizes, ensemble.analysis.tolerance)
    attributes = {
        "title": ensemble.name,
        **provenance(),
        "format_version": FORMAT_VERSION,
        "sweep": " ".join(sizes),
        SETTINGS_ATTRIBUTE: fixed_settings(list(ensemble.sweep.settings.values())),
        RECORD_ATTRIBUTE: record_of(ensemble).as_json(),
        **stability.attrs,
    }
    return xr.Dataset({**variables, **stability.variables}, coordinates, attributes)


def _space(digests: Mapping[Index, Digest], sizes: Mapping[str, int]) -> dict[str, xr.Variable]:
    coordinates = {}
    for name, found in _by_name({i: digest.coordinates for i, digest in digests.items()}):
        kept = min(own.data.size for own in found.values()) if name == WAVENUMBER_AXIS else None
        centres = {index: own.data[:kept] for index, own in found.items()}
        centres = centres if name in STATISTICS_AXES else alignment.coarsest(centres)
        coordinates[name] = alignment.shared_coordinate(name, centres, sizes, _attributes(found))
    return coordinates


def _texts(
    ensemble: Ensemble,
    digests: Mapping[Index, Digest],
    errors: Mapping[Index, Errors],
    kinds: Mapping[Index, str],
    names: tuple[str, ...],
) -> Iterator[tuple[str, xr.Variable]]:
    rows = [
        (
            digests[index].status,
            digests[index].reason or errors[index].problem,
            point.member.id if point.member else "",
            point.time_reference.id if point.time_reference else "",
            kinds.get(index, ""),
            scheme_description(ensemble.sweep.settings[index]),
            digests[index].code_history,
        )
        for index, point in ensemble.points.items()
    ]
    for (name, long_name), column in zip(TEXTS.items(), zip(*rows, strict=True), strict=True):
        values = np.array(column).reshape(ensemble.sweep.shape)
        yield name, xr.Variable(names, values, {"long_name": long_name})


def _by_name(
    variables: Mapping[Index, Mapping[str, Quantity]],
) -> Iterator[tuple[str, dict[Index, Quantity]]]:
    """Each name that any member has, with the variables of the members that have it."""
    for name in dict.fromkeys(name for own in variables.values() for name in own):
        yield name, {index: own[name] for index, own in variables.items() if name in own}


def _attributes(found: Mapping[Index, Quantity]) -> dict[str, object]:
    return dict(next(iter(found.values())).attrs)
