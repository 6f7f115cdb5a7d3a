"""The record of a stored comparison, or as much of it as an older comparison can tell."""

import json
from collections import defaultdict
from contextlib import suppress

import numpy as np
import xarray as xr

from modesplit.cases import CASES
from modesplit.configuration.experiment import resolve
from modesplit.errors import InputError
from modesplit.io.attributes import read_attributes
from modesplit.settings import units_of
from modesplit_ensemble.results.labels.dimensions import key_of
from modesplit_ensemble.results.labels.fixed_settings import dotted, read_fixed_settings
from modesplit_ensemble.results.labels.sweep_record import (
    PLACE_KEYS,
    RECORD_ATTRIBUTE,
    Record,
    Setting,
    setting_at,
    text_of,
)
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
    settings = _of_members(comparison, folder)
    for key, own in settings.items():
        own.idle = len(own.values) == 1 and key not in heeded
    settings |= {key: Setting(values=[text_of(value)]) for key, value in heeded.items()}
    _add_units(settings)
    for number, name in enumerate(dimensions):
        for array in settings_along(comparison, name):
            settings[key_of(array)] = _swept(array, number, len(axes))
    return Record(axes=axes, settings={k: v for k, v in settings.items() if k not in PLACE_KEYS})


def _of_members(comparison: xr.Dataset, folder: ResultsFolder) -> dict[str, Setting]:
    """The members' files also have the settings that had no effect, or followed a swept one."""
    ids, found = comparison["member"].to_numpy(), defaultdict(list)
    for member_id in sorted(ids_with_files(comparison)):
        with FILE_LOCK:
            document = json.loads(read_attributes(folder.history(member_id)).get("settings", "{}"))
        indices = [tuple(index) for index in np.argwhere(ids == member_id)]
        for key, value in dotted(document):
            found[key].append((value, indices))
    return {key: setting_at(key, points, ids.shape, {}) for key, points in found.items()}


def _add_units(settings: dict[str, Setting]) -> None:
    """A case from a plug-in may not be loaded, and then its parameters go without."""
    cases = (name for name in settings.get("case", Setting(values=[])).values if name in CASES)
    with suppress(InputError):
        example = resolve({"case": next(cases, "oscillation")})
        for key, own in settings.items():
            with suppress(InputError):
                own.units = units_of(example, key)


def _swept(coordinate: xr.DataArray, dimension: int, dimensions: int) -> Setting:
    texts = [*map(text_of, coordinate.to_numpy().tolist())]
    distinct = [*dict.fromkeys(texts)]
    shape = [-1 if number == dimension else 1 for number in range(dimensions)]
    at = np.reshape([*map(distinct.index, texts)], shape).tolist()
    return Setting(values=distinct, at=at, units=coordinate.attrs.get("units"), swept=True)
