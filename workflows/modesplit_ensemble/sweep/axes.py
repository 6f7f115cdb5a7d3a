"""A dimension of a sweep, and the values that label it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from modesplit.settings.files import FileSet, array_label
from modesplit_ensemble.sweep.forms import SEED_KEY

REPLICA = "replica"
# Joins the keys of an axis that no single setting can label.
JOINT = "+"


@dataclass(frozen=True)
class Axis:
    """A swept setting. Its values are all numbers in SI units, all booleans or all text.

    `companions` vary together with it. If each of a group's settings repeats a value, all are
    companions, of an axis whose key and text values are theirs joined.
    """

    key: str
    values: tuple[Any, ...]
    units: str | None
    companions: tuple["Axis", ...] = ()

    @property
    def name(self) -> str:
        if self.key == SEED_KEY and not self.companions:
            return REPLICA
        return "_".join(key.rpartition(".")[2] for key in self.key.split(JOINT))

    @property
    def parts(self) -> tuple["Axis", ...]:
        """An axis for each setting that varies along this one."""
        return self.companions if JOINT in self.key else (self, *self.companions)


def make_axis(
    values: Mapping[str, Sequence[Any]],
    typed: Mapping[str, Sequence[Any]],
    units: Mapping[str, str | None],
) -> tuple[Axis, list[int]]:
    """The axis of some settings' values, and the position that each of its own had among them.

    Repeats count once. Numbers that neither rise nor fall are sorted, as CF asks of a coordinate.
    """
    rows = list(zip(*values.values(), strict=True))
    kept = sorted({row: n for n, row in reversed([*enumerate(rows)])}.values())

    def axis_of(key: str) -> Axis:
        shown = _coordinates([values[key][n] for n in kept], [typed[key][n] for n in kept])
        return Axis(key, shown, units[key])

    lead = next((key for key in values if len(set(axis_of(key).values)) == len(kept)), None)
    if lead and type(axis_of(lead).values[0]) in (int, float):
        rising = sorted(kept, key=values[lead].__getitem__)
        kept = kept if kept == rising[::-1] else rising
    companions = tuple(axis_of(key) for key in values if key != lead)
    if lead:
        return Axis(lead, axis_of(lead).values, units[lead], companions), kept
    labels = (" ".join(as_text(axis.values[n]) for axis in companions) for n in range(len(kept)))
    return Axis(JOINT.join(values), tuple(labels), None, companions), kept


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
    return array_label(value) or (value.name if isinstance(value, Path) else str(value))


def _coordinates(values: list[Any], typed: list[Any]) -> tuple[Any, ...]:
    """The values themselves if they are of one plain type, which NetCDF needs; else as text."""
    if {type(value) for value in values} in ({bool}, {int}, {float}, {str}):
        return tuple(values)
    # Two files may share a name, so paths are shown as they were typed.
    return tuple(
        _as_typed(given) if isinstance(value, Path | FileSet) else as_text(value)
        for value, given in zip(values, typed, strict=True)
    )


def _as_typed(files: Any) -> str:
    listed = files if isinstance(files, list | tuple) else [files]
    return " ".join(dict.fromkeys(array_label(file) or str(file) for file in listed))
