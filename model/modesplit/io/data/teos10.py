"""Conservative Temperature and Absolute Salinity, from the kinds that files hold."""

import re
from collections.abc import Mapping

import gsw
import numpy as np

from modesplit.errors import InputError
from modesplit.io.data.file_sets import DataFiles
from modesplit.io.data.naming.names import terms, text_of
from modesplit.io.data.naming.vocabulary import QUANTITIES
from modesplit.io.data.source_file import DataFile
from modesplit.io.data_notes import ASSUMED, note
from modesplit.settings import Settings
from modesplit.settings.data import KINDS
from modesplit.settings.spelling import letters

_OWN = {"temperature": "Conservative Temperature", "salinity": "Absolute Salinity"}
_STANDARD = {"sea_water_temperature": "in_situ", "sea_water_salinity": "practical"}
_PRACTICAL_UNITS = re.compile(r"psu|pss.*|practical.*|ppt|1|1e0?3|0001|nondimensional")
_LATITUDE_OF_A_PLANE = 45.0  # It sets only the gravity with which depth becomes pressure.


def kinds_to_convert(settings: Settings, key: str, fields: list[str]) -> dict[str, str]:
    """The kind of each temperature or salinity in a file that is not TEOS-10's own."""
    with DataFiles(settings, key) as files:
        return kinds_among(files, files.find(fields))


def kinds_among(
    files: DataFiles, variables: Mapping[str, list[tuple[DataFile, str]]]
) -> dict[str, str]:
    """The same, for the variables that have been found for each field."""
    kinds, settings = {}, files.settings
    for field, found in variables.items():
        tracer, name = field.removeprefix("target_"), found[0][1]
        stated = {_kind(file, field, terms(file.dataset, text)[0][1]) for file, text in found}
        kind = settings.data.quantities.get(field)
        if kind is None and len(stated) > 1:
            raise InputError(f"{files.label}: {field}: is not of one kind in all the files")
        kind = kind or stated.pop()
        if kind is None and name != field:
            note(
                f"{files.label}: {name}: {ASSUMED} {_OWN[tracer]}. If it is not, set "
                f"data.quantities.{field} to {' or '.join(KINDS[tracer][1:])}."
            )
        elif kind in KINDS[tracer][1:]:
            kinds[field] = kind
            own = f"{kind.replace('_', '-')} {tracer}"
            note(f"{files.label}: {name}: converted from {own} to {_OWN[tracer]}.")
    return kinds


def _kind(file: DataFile, field: str, name: str) -> str | None:
    """By the standard name, the long name, the name and the units, in that order."""
    tracer, attributes = field.removeprefix("target_"), file.dataset[name].attrs
    standard, own = text_of(attributes, "standard_name"), KINDS[tracer]
    kinds = [
        *(kind for kind in own if kind in standard or kind == _STANDARD.get(standard)),
        *(kind for kind in own if letters(kind) in letters(text_of(attributes, "long_name"))),
        *(kind for kind in own if name.lower() in QUANTITIES[kind].split()),
    ]
    units = letters(file.settings.data.units.get(field) or text_of(attributes, "units"))
    if tracer == "salinity" and _PRACTICAL_UNITS.fullmatch(units):
        kinds.append("practical")
    return next(iter(kinds), None)


def converted(
    settings: Settings,
    kinds: Mapping[str, str],
    tracers: Mapping[str, np.ndarray],
    heights: np.ndarray,
    place: tuple[np.ndarray, np.ndarray] | None,
) -> dict[str, np.ndarray]:
    """The tracers that have `kinds`, converted in place. `place` is the longitude and the latitude.

    Where there is no place, or the atlas of anomalies ends, the salinity is Reference Salinity.
    """
    latitude = _LATITUDE_OF_A_PLANE if place is None else place[1]
    pressure, results = gsw.p_from_z(np.minimum(heights, 0.0), latitude), {}
    fields = {name.removeprefix("target_"): name for name in tracers}
    salinity = tracers.get(fields.get("salinity", ""), settings.physics.reference_salinity)
    if (name := fields.get("salinity", "")) in kinds:
        reference = gsw.SR_from_SP(salinity)
        absolute = reference if place is None else gsw.SA_from_SP(salinity, pressure, *place)
        results[name] = salinity = np.where(np.isfinite(absolute), absolute, reference)
    if (name := fields.get("temperature", "")) in kinds:
        salinity = np.maximum(salinity, 0.0)
        if kinds[name] == "potential":
            results[name] = gsw.CT_from_pt(salinity, tracers[name])
        else:
            results[name] = gsw.CT_from_t(salinity, tracers[name], pressure)
    for name, values in results.items():  # The fields keep the layout that the kernels expect.
        tracers[name][...] = values
    return {name: tracers[name] for name in results}
