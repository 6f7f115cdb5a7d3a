"""Choices, switches and lists as people type them."""

import re
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from pydantic import GetCoreSchemaHandler
from pydantic.fields import FieldInfo
from pydantic_core import CoreSchema, core_schema

from modesplit.errors import open_suggestion, shown
from modesplit.schemes.filters import FILTERS
from modesplit.schemes.registry import STEPPERS

# Case, spaces and punctuation never matter, so these are only the names that differ by more.
OTHER_NAMES = {
    **{name: each.other_names for name, each in (*STEPPERS.items(), *FILTERS.items())},
    "none": ("off",),
    **{grid: (f"{grid}-grid", f"Arakawa {grid}") for grid in "AC"},
    "log": ("logarithmic",),
    "zstar": ("z*",),
    "centered2": ("centred2",),
    "centered4": ("centred4",),
    "forward3": ("QUICKEST",),
    "factorisation": ("factorization",),
    "free": ("free slip",),
    "wall": ("walls", "closed"),
    "float32": ("single",),
    "float64": ("double",),
}
_SWITCHES = dict.fromkeys(("true", "yes", "on"), True) | dict.fromkeys(
    ("false", "no", "off"), False
)


def spelt(value: Any, choices: Iterable[str]) -> Any:
    """The choice that a value stands for, or else the value itself."""
    choices = tuple(choices)
    if not isinstance(value, str) or value in choices:
        return value
    return _by_letters(choices).get(letters(value), value)


def letters(word: str) -> str:
    """What is left of a name without case and punctuation."""
    return re.sub(r"[^\w*]|_", "", word.lower())


@cache
def _by_letters(choices: tuple[str, ...]) -> dict[str, str]:
    others = {letters(name): own for own in choices for name in OTHER_NAMES.get(own, ())}
    return others | {letters(choice): choice for choice in choices}


class OpenChoice:
    """Marks a setting as one of the names in a registry, to which plug-ins may add later."""

    def __init__(self, registry: Collection[str]) -> None:
        self._registry, self.built_in = registry, tuple(registry)

    def __iter__(self) -> Iterator[str]:
        return iter(self._registry)

    def _read(self, value: object) -> str:
        if (name := spelt(value, self)) not in tuple(self):
            advice = open_suggestion(value, self)
            raise ValueError(f"{shown(value)} is not a valid choice; {advice}")
        return str(name)

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self._read, handler(source))


class Form(NamedTuple):
    """What a setting takes, as far as that decides how a typed value is understood."""

    choices: tuple[str, ...]
    is_switch: bool
    is_list: bool

    @classmethod
    def of(cls, setting: FieldInfo) -> "Form":
        kinds = [kind for kind in alternatives(setting.annotation) if kind is not NoneType]
        is_list = all(get_origin(kind) is tuple for kind in kinds)
        if is_list:
            kinds = [item for kind in kinds for item in alternatives(get_args(kind)[0])]
        words = (word for kind in kinds if get_origin(kind) is Literal for word in get_args(kind))
        return cls(tuple(words), bool in kinds, is_list)

    def tidied(self, value: Any) -> Any:
        """What cannot be understood is left as it is, for validation to refuse."""
        if not self.is_list:
            return self._word(value)
        if isinstance(value, str | int | float):
            value = [value]
        return [*map(self._word, value)] if isinstance(value, list) else value

    def _word(self, value: Any) -> Any:
        if self.is_switch and isinstance(value, str) and letters(value) in _SWITCHES:
            return _SWITCHES[letters(value)]
        return spelt(value, self.choices)


def alternatives(annotation: Any) -> Iterator[Any]:
    """The plain types that an annotation allows."""
    if get_origin(annotation) is Annotated:
        yield from alternatives(get_args(annotation)[0])
    elif get_origin(annotation) in (Union, UnionType):
        for part in get_args(annotation):
            yield from alternatives(part)
    else:
        yield annotation
