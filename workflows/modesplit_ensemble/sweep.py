"""A sweep: its axes, and the validated settings at each point of their product."""

import itertools
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from modesplit.errors import InputError
from modesplit.experiment import ENSEMBLE_KEYS, resolve
from modesplit.settings import Section, Settings, units_of
from modesplit.settings.reading import with_value

STEP_KEY = "time.dt"
REPLICA = "replica"
_SHARED_KEYS = ("name", "output.directory", *ENSEMBLE_KEYS)

Index = tuple[int, ...]


@dataclass(frozen=True)
class Axis:
    """A swept setting. Its values are all numbers in SI units, all booleans or all text."""

    key: str
    values: tuple[Any, ...]
    units: str | None

    @property
    def name(self) -> str:
        return self.key.rpartition(".")[2]


@dataclass(frozen=True)
class Sweep:
    axes: tuple[Axis, ...]
    settings: dict[Index, Settings]
    notes: tuple[str, ...]

    @property
    def shape(self) -> Index:
        return tuple(len(axis.values) for axis in self.axes)

    @property
    def step_axis(self) -> int | None:
        """The position of the time step among the axes, if it is swept."""
        return next((n for n, axis in enumerate(self.axes) if axis.key == STEP_KEY), None)

    def values_at(self, index: Index) -> list[Any]:
        return [axis.values[position] for axis, position in zip(self.axes, index, strict=True)]

    def step_series(self, index: Index) -> list[Index]:
        """The points that differ from this one in nothing but the time step, itself included."""
        axis = self.step_axis
        if axis is None:
            return [index]
        return [(*index[:axis], n, *index[axis + 1 :]) for n in range(self.shape[axis])]


def expand(document: Mapping[str, Any], source: Path) -> Sweep:
    """Resolve every point of the document's sweep, and report all their problems at once."""
    typed = {key: _listed(key, given, source) for key, given in document["sweep"].items()}
    resolved = _resolve_product(document, typed, source)
    axes, kept, notes = [], [], []
    for number, (key, given) in enumerate(typed.items()):
        line = [
            resolved[tuple(position if n == number else 0 for n in range(len(typed)))]
            for position in range(len(given))
        ]
        values = [settings.value(key) for settings in line]
        if isinstance(values[0], Section):
            raise InputError(f"{source}: sweep: {key} is a section; sweep its keys, as {key}.KEY")
        positions = [n for n, value in enumerate(values) if values.index(value) == n]
        if len(positions) < len(values):
            notes.append(f"{key} lists a value more than once; it counts once.")
        shown = _coordinates([values[n] for n in positions], [given[n] for n in positions])
        axes.append(Axis(key, shown, units_of(line[0], key)))
        kept.append(positions)
    indices = itertools.product(*(range(len(positions)) for positions in kept))
    originals = (resolved[index] for index in itertools.product(*kept))
    return Sweep(tuple(axes), dict(zip(indices, originals, strict=True)), tuple(notes))


def as_text(value: Any) -> str:
    """A setting's value, short and as one would write it in an experiment file."""
    if value is None:
        return "null"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, tuple):
        return " ".join(map(as_text, value))
    return value.name if isinstance(value, Path) else str(value)


def _listed(key: str, given: Any, source: Path) -> list[Any]:
    if key in _SHARED_KEYS or key.partition(".")[0] in _SHARED_KEYS:
        raise InputError(f"{source}: sweep: {key} is the same for the whole ensemble")
    if given == []:
        raise InputError(f"{source}: sweep: {key} has no values; list at least one")
    return given if isinstance(given, list) else [given]


def _resolve_product(
    document: Mapping[str, Any], typed: Mapping[str, list[Any]], source: Path
) -> dict[Index, Settings]:
    resolved = {}
    sections: dict[Hashable, Section] = {}
    problems: dict[str, None] = {}
    for index in itertools.product(*(range(len(given)) for given in typed.values())):
        point = document
        for (key, given), position in zip(typed.items(), index, strict=True):
            point = with_value(point, key, given[position])
        try:
            resolved[index] = _sharing(sections, resolve(point, source))
        except InputError as error:
            problems.update(dict.fromkeys(str(error).splitlines()))
    if problems:
        raise InputError("\n".join(problems))
    return resolved


def _sharing(known: dict[Hashable, Section], settings: Settings) -> Settings:
    """Most sections are the same at every point, and a large sweep need hold them only once."""
    shared = {
        name: known.setdefault((section, repr(section)), section)  # 0.0 equals -0.0.
        for name in settings.model_fields_set
        if isinstance(section := getattr(settings, name), Section)
    }
    return settings.model_copy(update=shared)


def _coordinates(values: list[Any], typed: list[Any]) -> tuple[Any, ...]:
    """The values themselves if they are of one plain type, which NetCDF needs; else as text."""
    if {type(value) for value in values} in ({bool}, {int}, {float}, {str}):
        return tuple(values)
    # Two files may share a name, so paths are shown as they were typed.
    return tuple(
        str(given) if isinstance(value, Path) else as_text(value)
        for value, given in zip(values, typed, strict=True)
    )
