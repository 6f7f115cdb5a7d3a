"""Completing a comparison that the first release wrote, from its members' files.

This happens in memory each time that it is read. The stored files are never changed.
"""

import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import xarray as xr
from pydantic import ValidationError

from modesplit import plugins
from modesplit.analysis.quantities import QUANTITIES
from modesplit.cases import CASES
from modesplit.errors import InputError
from modesplit.io.attributes import read_attributes
from modesplit.io.end_measures import needs_the_end
from modesplit.io.lineage import CODE_HISTORY, code_history_of
from modesplit.runs import planning
from modesplit.runs.comparison import has_exact_solution
from modesplit.settings import Settings, Time
from modesplit.settings.analysis import Analysis
from modesplit_ensemble.results.assembly import TEXTS
from modesplit_ensemble.results.digest import Digest
from modesplit_ensemble.results.false_solutions import without_false_solutions
from modesplit_ensemble.results.labels.fixed_settings import (
    SETTINGS_ATTRIBUTE,
    fixed_settings,
    shared_settings,
)
from modesplit_ensemble.results.labels.scheme_names import SCHEME_VARIABLE, scheme_description
from modesplit_ensemble.results.member_warnings import with_warnings
from modesplit_ensemble.results.points import ids_with_files
from modesplit_ensemble.results.verdicts.decorrelation import decorrelated
from modesplit_ensemble.store.folder import ResultsFolder
from modesplit_ensemble.store.integrity import FILE_LOCK, READ_ERRORS
from modesplit_ensemble.sweep.axes import Axis
from modesplit_ensemble.sweep.ensemble import Ensemble, Member, Point
from modesplit_ensemble.sweep.expansion import Index, Sweep

_UNDAMPED, _LINEAR = "undamped_computational_mode", "linear_equations"
_OVER_REPLICAS = ("_mean", "_spread")


def completed(comparison: xr.Dataset, folder: ResultsFolder) -> xr.Dataset:
    """The comparison with what a new one would hold, as far as the files in the folder tell."""
    if SETTINGS_ATTRIBUTE in comparison.attrs:
        return comparison
    comparison = _without_false_ends(comparison)
    with FILE_LOCK:
        stored = {
            member_id: attributes
            for member_id in np.unique(comparison["member"]).tolist()
            if "settings" in (attributes := read_attributes(folder.history(member_id)))
        }
    if stored:
        comparison = _with_what_members_tell(comparison, stored, folder)
    return with_warnings(comparison)


def _without_false_ends(comparison: xr.Dataset) -> xr.Dataset:
    """A member that blew up was given the measures of its last record, often drifts of 0."""
    sound, blanked = comparison["status"].variable != "unstable", {}
    for name in filter(needs_the_end, map(str, comparison.data_vars)):
        for each in (name, *(name + suffix for suffix in _OVER_REPLICAS)):
            if each in comparison:
                old = comparison.variables[each]
                kept = sound.all([axis for axis in sound.dims if axis not in old.dims])
                blanked[each] = old.copy(data=old.where(kept).data)
    return comparison.assign(blanked)


def _with_what_members_tell(
    comparison: xr.Dataset, stored: Mapping[str, dict[str, Any]], folder: ResultsFolder
) -> xr.Dataset:
    documents = {member_id: json.loads(own["settings"]) for member_id, own in stored.items()}
    known = {key: own for key, document in documents.items() if (own := _settings(document))}
    is_whole, swept = known.keys() == documents.keys(), _sweep(comparison, {}).keys

    def tabulated(of_member: Callable[[str], Any], blank: Any, attributes: Any) -> xr.Variable:
        ids = comparison["member"]
        values = {member_id: of_member(member_id) for member_id in stored}
        table = [values.get(member_id, blank) for member_id in ids.to_numpy().flat]
        return xr.Variable(ids.dims, np.reshape(table, ids.shape), attributes)

    def scheme(member_id: str) -> str:
        time = Time.model_construct(**documents[member_id]["time"])
        return scheme_description(known.get(member_id) or Settings.model_construct(time=time))

    texts = {SCHEME_VARIABLE: scheme, CODE_HISTORY: lambda own: code_history_of(stored[own])}
    comparison = comparison.assign(
        {name: tabulated(text, "", {"long_name": TEXTS[name]}) for name, text in texts.items()}
    )
    comparison.attrs[SETTINGS_ATTRIBUTE] = (
        fixed_settings([*known.values()], swept)
        if is_whole
        else shared_settings([*documents.values()], lambda key: key not in swept)
    )
    comparison = without_false_solutions(comparison, known, _sweep(comparison, {}), folder)
    if not is_whole:
        return comparison
    flags = {_UNDAMPED: _is_undamped} if stored.keys() >= ids_with_files(comparison) else {}
    flags |= {_LINEAR: _is_linear} if "max_stable_dt" in comparison else {}
    for name, flag in flags.items():
        values = {member_id: flag(settings) for member_id, settings in known.items()}
        comparison[name] = tabulated(values.__getitem__, False, QUANTITIES[name].attributes())
    # This needs the experiment's input files, which may be gone.
    with suppress(InputError, *READ_ERRORS):
        comparison["decorrelated"] = _decorrelated(comparison, known, folder)
    return comparison


def _settings(document: dict[str, Any]) -> Settings | None:
    """None if they name a plug-in that is not loaded. No input file is opened."""
    plugins.look_for(document)
    with suppress(ValidationError, KeyError):
        parameters = CASES[document["case"]].Parameters.model_validate(document["parameters"])
        return Settings.model_validate({**document, "parameters": parameters})
    return None


def _is_undamped(settings: Settings) -> bool:
    from modesplit.analysis.schemes import scheme_faults  # It loads the steppers.

    return scheme_faults(settings).undamped


def _is_linear(settings: Settings) -> bool:
    """Of the other equation sets, only linear ones have a predicted limit."""
    return settings.physics.linear or "eta" not in CASES[settings.case].fields


def _sweep(comparison: xr.Dataset, settings: dict[Index, Settings]) -> Sweep:
    """Each swept setting is a coordinate whose long name is its key."""

    def axis(name: Any, companions: tuple[Axis, ...] = ()) -> Axis:
        own = comparison.variables[name]
        values = tuple(own.to_numpy().tolist())
        return Axis(own.attrs["long_name"], values, own.attrs.get("units"), companions)

    def beside(dimension: Any) -> tuple[Axis, ...]:
        along = (name for name, own in comparison.coords.items() if own.dims == (dimension,))
        return tuple(axis(name) for name in along if name != dimension)

    return Sweep(
        tuple(axis(name, beside(name)) for name in comparison["status"].dims), settings, ()
    )


def _decorrelated(
    comparison: xr.Dataset, known: Mapping[str, Settings], folder: ResultsFolder
) -> xr.DataArray:
    ids, statuses = comparison["member"].to_numpy(), comparison["status"].to_numpy()
    members = {
        member_id: Point(
            Member(member_id, settings, planning.plan(settings)),
            has_exact_solution=has_exact_solution(settings),
        )
        for member_id, settings in known.items()
    }
    points = {index: members.get(str(ids[index]), Point()) for index in np.ndindex(ids.shape)}
    settings = {index: own.member.settings for index, own in points.items() if own.member}
    ensemble = Ensemble("", folder, _sweep(comparison, settings), points, {}, Analysis())
    return decorrelated(comparison, ensemble, {i: Digest(str(statuses[i]), "") for i in points})
