"""The settings that all the members of a sweep share, which the comparison keeps as JSON."""

import json
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any

import xarray as xr

from modesplit.configuration.relevance import effective_values
from modesplit.settings import Settings
from modesplit_ensemble.results.labels.scheme_names import SCHEME_KEY

SETTINGS_ATTRIBUTE = "settings"


def fixed_settings(members: Sequence[Settings], swept: Collection[str] = ()) -> str:
    """The settings that no member differs in and that some member heeds, nested as in a file."""
    if not members:
        return "{}"
    heeded = {".".join(key.split(".")[:2]) for own in members for key in effective_values(own)}
    heeded |= {SCHEME_KEY for own in members if own.time.scheme}
    documents = [settings.model_dump(mode="json") for settings in members]
    return shared_settings(documents, lambda key: key in heeded and key not in swept)


def shared_settings(
    documents: Sequence[Mapping[str, Any]], is_wanted: Callable[[str], bool]
) -> str:
    """The same, of settings as JSON's types, with a test of each dotted key."""
    first, *others = (dict(dotted(document)) for document in documents)
    nested: dict[str, Any] = {}
    for key, value in first.items():
        if is_wanted(key) and all(other.get(key) == value for other in others):
            *sections, name = key.split(".", 1)
            (nested.setdefault(sections[0], {}) if sections else nested)[name] = value
    return json.dumps(nested)


def read_fixed_settings(comparison: xr.Dataset) -> dict[str, Any]:
    """The fixed settings by dotted key, with those that a selection has held at one value.

    A comparison of format version 1 may have none but the latter.
    """
    fixed = dict(dotted(json.loads(comparison.attrs.get(SETTINGS_ATTRIBUTE, "{}"))))
    for coordinate in comparison.coords.values():
        key = str(coordinate.attrs.get("long_name", ""))
        if coordinate.size == 1 and key and " " not in key:
            fixed[key] = coordinate.item()
    return fixed


def dotted(document: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, value in document.items():
        if isinstance(value, Mapping):
            yield from ((f"{name}.{key}", own) for key, own in value.items())
        else:
            yield name, value
