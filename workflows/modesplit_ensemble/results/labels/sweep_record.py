"""What a sweep was run with: each setting at each point, and its data files and plug-ins.

A comparison holds this as JSON, so that it can be set beside another when the experiment file and
the data have changed or gone.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from modesplit.configuration.experiment import input_paths
from modesplit.configuration.keys_without_effect import is_among
from modesplit.configuration.relevance import default_values, dotted_values
from modesplit.configuration.resolved_run import resolve_run
from modesplit.errors import InputError
from modesplit.io.hashing import content_hash
from modesplit.settings import Section, units_of
from modesplit.settings.files import FileSet, paths_of
from modesplit_ensemble.sweep.ensemble import Ensemble
from modesplit_ensemble.sweep.expansion import Index, as_text
from modesplit_ensemble.sweep.forms import BASELINE_KEY
from modesplit_ensemble.sweep.listed_measures import describe_measures

RECORD_ATTRIBUTE = "sweep_record"
# These say where results are kept, and change nothing in them.
PLACE_KEYS = ("name", "output.directory", "checkpoint.interval")
UNKNOWN = -1


class Setting(BaseModel):
    """One key's distinct values, as text in SI units.

    `at` gives each point's position among them, in an array that broadcasts to the sweep's shape.
    It is `UNKNOWN` for a point that has no such value.
    `hashes` has the hash of each value's content if the values name data files; one that is not
    known is empty. An `idle` key has no effect on any member.
    """

    values: list[str]
    at: Any = 0
    hashes: list[str] | None = None
    units: str | None = None
    swept: bool = False
    idle: bool = False
    chosen: bool = False  # It is not the case's default.


class Record(BaseModel):
    """`axes` has the values along each dimension. `plugins` is None if they were not recorded."""

    axes: list[list[str]]
    settings: dict[str, Setting]
    plugins: dict[str, str] | None = None

    @property
    def shape(self) -> Index:
        return tuple(map(len, self.axes))

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def has_fixed_settings(self) -> bool:
        """A comparison of the first release has none once its members' files are gone."""
        return not all(setting.swept for setting in self.settings.values())

    def positions(self, key: str) -> list[int]:
        """Where each point's value is among the key's values, with the points in flat order."""
        return np.broadcast_to(self.settings[key].at, self.shape).ravel().tolist()

    def as_json(self) -> str:
        return self.model_dump_json(exclude_defaults=True)


def record_of(ensemble: Ensemble) -> Record:
    sweep = ensemble.sweep
    runs = [resolve_run(settings) for settings in sweep.settings.values()]
    ignored = {run.keys_without_effect for run in runs}
    defaults = default_values(runs[0])
    members = ensemble.members.values()
    pinned = {path: path for member in members for _, path in input_paths(member.settings)}
    settings = {}
    for key, points in _points_by_value(ensemble).items():
        own = setting_at(key, points, sweep.shape, pinned)
        with suppress(InputError):
            own.units = units_of(runs[0].settings, key)
        own.swept = key in sweep.keys
        own.idle = all(is_among(key, keys) for keys in ignored)
        own.chosen = key in defaults and own.values != [text_of(defaults[key])]
        settings[key] = own
    for name, section in (("reference", ensemble.references), ("analysis", ensemble.analysis)):
        for key, value in dotted_values(section, f"{name}."):
            settings[key] = Setting(values=[text_of(value)])
    settings[BASELINE_KEY] = Setting(values=[_baseline(ensemble)], chosen=bool(sweep.baseline))
    plugins = {name: digest for run in runs for name, digest in run.plugin_digests.items()}
    plugins |= {f"measure {name}": digest for name, digest in describe_measures(sweep)}
    axes = [[*map(text_of, axis.values)] for axis in sweep.axes]
    return Record(axes=axes, settings=settings, plugins=plugins)


def text_of(value: Any) -> str:
    """Equal values have equal text, whether or not they have been through JSON or other units."""
    if isinstance(value, Path | FileSet):
        return ", ".join(map(str, paths_of(value)))
    if isinstance(value, Section):
        value = value.model_dump(mode="json")
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {text_of(value[key])}" for key in sorted(value)) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(text_of, value))}]"
    return as_text(value + 0.0 if isinstance(value, float) else to_jsonable_python(value))


def _points_by_value(ensemble: Ensemble) -> dict[str, list[tuple[Any, list[Index]]]]:
    """Points share their sections, so each distinct section is taken apart only once."""
    parts: dict[tuple[str, int], tuple[Any, list[Index]]] = {}
    for index, settings in ensemble.sweep.settings.items():
        for name, part in settings:
            parts.setdefault((name, id(part)), (part, []))[1].append(index)
    found = defaultdict(list)
    for (name, _), (part, indices) in parts.items():
        for key, value in dotted_values([(name, part)]):
            if key not in PLACE_KEYS:
                found[key].append((value, indices))
    return found


def setting_at(
    key: str, points: list[tuple[Any, list[Index]]], shape: Index, pinned: Mapping[Path, Path]
) -> Setting:
    """A key from its values, each with the points that have it."""
    positions: dict[str, int] = {}
    hashes, at = {}, np.full(shape, UNKNOWN)
    for value, indices in points:
        text = text_of(value)
        at[tuple(zip(*indices, strict=True))] = positions.setdefault(text, len(positions))
        if isinstance(value, Path | FileSet) and text not in hashes:
            hashes[text] = ""
            with suppress(InputError):  # No member needs the file of a skipped point.
                files = tuple(pinned.get(path, path) for path in paths_of(value))
                hashes[text] = content_hash(files if len(files) > 1 else files[0], key)
    for axis in range(at.ndim):
        common = at.max(axis, keepdims=True)
        at = common if ((at == common) | (at == UNKNOWN)).all() else at
    return Setting(
        values=[*positions],
        at=at.tolist() if at.size > 1 else 0,
        hashes=[hashes.get(text, "") for text in positions] if hashes else None,
    )


def _baseline(ensemble: Ensemble) -> str:
    """With its values as the settings hold them, in whichever units they were written."""
    sweep = ensemble.sweep
    values = {
        key: next((sweep.settings[i].value(key) for i in sorted(own) if i in sweep.settings), None)
        for key, own in sweep.baseline.items()
    }
    return text_of(values or None)
