"""The xarray objects in an experiment, replaced by files, so that one reader serves both."""

import sys
from collections import Counter
from collections.abc import Mapping
from typing import Any

from modesplit.errors import InputError
from modesplit.settings.documents.xarray_cache import cached_file

FILE_KEYS = (
    "forcing.river_file",  # The last key of a section is the one that the section stands for.
    "grid.file",
    *("domain.bathymetry", "initial.file", "forcing.file", "assimilation.observations"),
    *("boundaries.file", "tides.file"),
)
KEYS_OF_SEVERAL_FILES = ("initial.file", "forcing.file", "boundaries.file")
_FILE_KEY_OF = {key.partition(".")[0]: key for key in FILE_KEYS}
_FORCING_FIELDS = (
    *("tau_x", "tau_y", "heat_flux", "freshwater_flux"),
    *("restoring_rate", "target_temperature", "target_salinity"),
)
_UNNAMED = "unnamed"
_VARIABLES_IN_A_LABEL = 3


def with_stored_arrays(document: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of an experiment, in which the path of a file stands for each xarray object.

    Raises
    ------
    InputError
        If an object cannot be read, or stands where its meaning is not plain.
    """
    stored = dict(document)
    for name, given in document.items():
        if name in _FILE_KEY_OF and _has_arrays(given):
            stored[name] = _section(name, given)
        elif name == "sweep" and _has_arrays(given):
            stored[name] = _sweep(given)
    return stored


def _is_array(value: Any) -> bool:
    """Nobody has such an object before xarray is loaded, and loading it takes time."""
    xarray = sys.modules.get("xarray")
    return isinstance(value, (getattr(xarray, "Dataset", ()), getattr(xarray, "DataArray", ())))


def _is_dataset(value: Any) -> bool:
    return _is_array(value) and isinstance(value, Mapping)


def _is_dictionary(value: Any) -> bool:
    return isinstance(value, Mapping) and not _is_array(value)


def _has_arrays(value: Any) -> bool:
    inner = value.values() if _is_dictionary(value) else value
    is_nested = _is_dictionary(value) or isinstance(value, list | tuple)
    return any(map(_has_arrays, inner)) if is_nested else _is_array(value)


def _section(name: str, given: Any) -> dict[str, Any]:
    """An object may stand for the whole section, for its file, or for one field."""
    key = _FILE_KEY_OF[name]
    entry = key.partition(".")[2]
    section = dict(given) if _is_dictionary(given) else {entry: given}
    if _has_arrays(section.get(entry)):
        section[entry] = _files(key, section[entry])
    for field, value in list(section.items()):
        if f"{name}.{field}" in FILE_KEYS and _has_arrays(value):
            section[field] = _files(f"{name}.{field}", value)
            continue
        if not (_is_dataset(value) or (_is_array(value) and value.ndim)):
            continue
        files = section.get(entry) or []
        if (name, field) == ("domain", "depth") and not files:
            section[entry] = _files(key, value)
        elif name == "initial" or (name == "forcing" and field in _FORCING_FIELDS):
            listed = files if isinstance(files, list | tuple) else [files]
            section[entry] = [*listed, *_files(key, {field: value})]
        else:
            raise _misplaced(f"{name}.{field}", key)
        del section[field]
    return section


def _misplaced(key: str, file_key: str) -> InputError:
    return InputError(f"{key}: cannot be an xarray object here; give the data as {file_key}")


def _files(key: str, given: Any, label: str | None = None) -> Any:
    """The path or paths for an object, a list with objects, or a dictionary of them by field."""
    if _is_array(given):
        return str(cached_file(_as_dataset(given, key), label or _label(given), key))
    if key not in KEYS_OF_SEVERAL_FILES:
        raise InputError(f"{key}: expected one xarray object, got a {type(given).__name__} of them")
    if _is_dictionary(given):
        for field, own in given.items():
            if not _is_array(own) or _is_dataset(own):
                raise InputError(f"{key}: {field}: expected an xarray DataArray for this field")
        given = [_renamed(own, field) for field, own in given.items()]
    return [_files(key, own, label) if _is_array(own) else own for own in given]


def _renamed(array: Any, name: str) -> Any:
    return array.drop_vars(name, errors="ignore").rename(name)


def _as_dataset(given: Any, key: str) -> Any:
    if _is_dataset(given):
        return given
    # Arithmetic on a coordinate passes that coordinate's name on to the result.
    name = _UNNAMED if given.name is None or given.name in given.dims else str(given.name)
    if name == _UNNAMED and key == "initial.file" and _is_a_temperature(given):
        name = "temperature"
    return _renamed(given, name).to_dataset()


def _is_a_temperature(array: Any) -> bool:
    units = str(array.attrs.get("units", "")).lower().replace("_", "").replace(" ", "")
    return units in ("degc", "degreec", "degreesc", "celsius", "degreecelsius", "degreescelsius")


def _label(given: Any) -> str:
    if _is_dictionary(given):
        names = [*map(str, given)]
    elif isinstance(given, list | tuple):
        names = [_label(own) for own in given if _is_array(own)]
    elif _is_dataset(given):
        names = sorted(map(str, given.data_vars))
    else:
        names = [] if given.name is None or given.name in given.dims else [str(given.name)]
    more = ["..."] * (len(names) > _VARIABLES_IN_A_LABEL)
    return ", ".join([*names[:_VARIABLES_IN_A_LABEL], *more]) or _UNNAMED


def _sweep(given: Any, prefix: str = "") -> Any:
    """Keys may be dotted or nested, also within the groups that vary together."""
    if isinstance(given, list | tuple):
        return [_sweep(own, prefix) for own in given]
    if not _is_dictionary(given):
        return given
    swept = {}
    for name, values in given.items():
        key = f"{prefix}{name}"
        if not _has_arrays(values):
            swept[name] = values
        elif key == "together":
            swept[name] = _sweep(values)
        elif key == "exclude":
            raise InputError(
                "sweep: exclude: cannot name an xarray object; list the combinations that you "
                "want under together"
            )
        elif key in FILE_KEYS:
            swept[name] = _swept_files(key, values)
        elif key in _FILE_KEY_OF and not _is_dictionary(values):
            swept[_FILE_KEY_OF[key]] = _swept_files(_FILE_KEY_OF[key], values)
        elif (file_key := _FILE_KEY_OF.get(key.partition(".")[0])) and _lists_fields(values):
            raise _misplaced(f"sweep: {key}", file_key)
        else:
            swept[name] = _sweep(values, f"{key}.")
    return swept


def _lists_fields(values: Any) -> bool:
    listed = values if isinstance(values, list | tuple) else ()
    return any(_is_dataset(own) or (_is_array(own) and own.ndim) for own in listed)


def _swept_files(key: str, given: Any) -> list[Any]:
    """A dictionary gives the labels. Otherwise objects of one name are numbered by their place."""
    if _is_dictionary(given):
        values, labels = [*given.values()], [*map(str, given)]
    else:
        values = [*given] if isinstance(given, list | tuple) else [given]
        names = [_label(own) if _has_arrays(own) else "" for own in values]
        counts = Counter(names)
        stem = {_UNNAMED: key.removeprefix("domain.").partition(".")[0]}
        labels = [
            f"{stem.get(name, name)} {number}" if counts[name] > 1 or name in stem else name
            for number, name in enumerate(names, 1)
        ]
    return [
        _files(key, own, label) if _has_arrays(own) else own
        for own, label in zip(values, labels, strict=True)
    ]
