"""The record of a stored comparison, or as much of it as an older comparison can tell."""

import json
from contextlib import suppress

import xarray as xr

from modesplit.io.attributes import read_attributes
from modesplit_ensemble.results.comparing.record import (
    PLACE_KEYS,
    RECORD_ATTRIBUTE,
    Record,
    Setting,
    swept_setting,
    text_of,
)
from modesplit_ensemble.results.labels.dimensions import key_of
from modesplit_ensemble.results.labels.fixed_settings import dotted, read_fixed_settings
from modesplit_ensemble.results.labels.wording import settings_along
from modesplit_ensemble.results.points import ids_with_files
from modesplit_ensemble.store.folder import ResultsFolder
from modesplit_ensemble.store.integrity import FILE_LOCK


def read_record(comparison: xr.Dataset, folder: ResultsFolder) -> Record:
    dimensions = [str(name) for name in comparison["status"].dims]
    axes = [[*map(text_of, comparison[name].to_numpy().tolist())] for name in dimensions]
    with suppress(KeyError, ValueError):
        record = Record.model_validate_json(comparison.attrs[RECORD_ATTRIBUTE])
        # A selection that the user saved still has the record of the whole sweep.
        if record.axes == axes:
            return record
    heeded = read_fixed_settings(comparison)
    settings = {
        key: Setting(values=[text_of(value)], idle=key not in heeded)
        for key, value in (_shared_by_members(comparison, folder) | heeded).items()
        if key not in PLACE_KEYS
    }
    for number, name in enumerate(dimensions):
        for array in settings_along(comparison, name):
            values, units = array.to_numpy().tolist(), array.attrs.get("units")
            settings[key_of(array)] = swept_setting(values, number, len(axes), units)
    return Record(axes=axes, settings=settings)


def _shared_by_members(comparison: xr.Dataset, folder: ResultsFolder) -> dict[str, object]:
    """The members' files also have the settings that had no effect."""
    with FILE_LOCK:
        stored = [read_attributes(folder.history(each)) for each in ids_with_files(comparison)]
    documents = [dict(dotted(json.loads(own["settings"]))) for own in stored if "settings" in own]
    return {
        key: value
        for key, value in (documents[0] if documents else {}).items()
        if all(other.get(key) == value for other in documents)
    }
