"""The points that a sweep leaves out."""

import operator
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from modesplit.configuration.experiment import resolve
from modesplit.errors import InputError, suggestion
from modesplit.settings import Section, Settings, number_type_of, units_of
from modesplit.settings.documents.reading import with_value
from modesplit.settings.units import Units
from modesplit_ensemble.sweep.forms import EXCLUDE, entries

# Each takes the bound first.
_BOUNDS = {"above": operator.lt, "below": operator.gt}
_EXAMPLE = "{time.filter: none, time.dt: {above: 20 min}, reason: too long}"

Test = Callable[[Any], bool]
# A point's document, and the settings that it resolves to.
Sample = tuple[Mapping[str, Any], Settings]


@dataclass(frozen=True)
class Exclusion:
    """Leaves out the points whose settings pass all the tests."""

    tests: dict[str, Test]
    description: str
    reason: str

    def covers(self, settings: Settings, swept: Mapping[str, Any]) -> bool:
        """`swept` values take the place of those in the settings."""
        try:
            return all(
                test(swept[key] if key in swept else settings.value(key))
                for key, test in self.tests.items()
            )
        except InputError:  # The key is a parameter of another case.
            return False


def read_exclusions(given: Any, samples: Iterable[Sample], source: Path | None) -> list[Exclusion]:
    """Values are read as they would be at the first of the `samples` that allows them."""
    exclusions = []
    for entry in entries(given, EXCLUDE, tuple(_BOUNDS), _EXAMPLE):
        reason = entry.pop("reason", None)
        if not entry:
            raise InputError(f"{EXCLUDE}: an entry needs at least one setting, as in {_EXAMPLE}")
        try:
            tests = {key: read_test(key, own, samples, source) for key, own in entry.items()}
        except InputError as error:
            raise InputError(f"{EXCLUDE}: {str(error).replace(f'{source}: ', '')}") from error
        description = " with ".join(f"{key} {_spelt(values)}" for key, values in entry.items())
        words = " ".join(str(reason or description).split())
        exclusions.append(Exclusion(tests, description, f"excluded: {words}"))
    return exclusions


def read_test(key: str, given: Any, samples: Iterable[Sample], source: Path | None) -> Test:
    """The test that a setting has the given value, or one of a list, or lies within bounds."""
    if key.count(".") > 1:  # No setting lies so deep: this is a misspelt bound.
        key, _, word = key.rpartition(".")
        given = {word: given}
    if isinstance(given, Mapping) and given:
        return _at_first(samples, lambda _, settings: _between(key, given, settings))

    def read(value: Any, document: Mapping[str, Any], _: Settings) -> Any:
        found = resolve(with_value(document, key, value), source).value(key)
        if isinstance(found, Section):
            raise InputError(f"{key} is a section; name its keys, as {key}.KEY")
        return found

    listed = given if isinstance(given, list) else [given]
    return [_at_first(samples, partial(read, value)) for value in listed].__contains__


def _between(key: str, given: Mapping[Any, Any], settings: Settings) -> Test:
    if number_type_of(settings, key) is None:
        raise InputError(f"{key} is not a number, so it has no bounds; list its values")
    tests = []
    for word, bound in given.items():
        if word not in _BOUNDS:
            raise InputError(f"{key}: {word}: unknown key; {suggestion(word, _BOUNDS)}")
        try:
            tests.append(partial(_BOUNDS[word], Units(units_of(settings, key)).read(bound)))
        except ValueError as error:
            raise InputError(f"{key}: {word}: {error}") from error
    return lambda value: isinstance(value, int | float) and all(test(value) for test in tests)


def _at_first(samples: Iterable[Sample], read: Callable[[Mapping[str, Any], Settings], Any]) -> Any:
    refusal = None
    for sample in samples:
        try:
            return read(*sample)
        except InputError as error:
            refusal = refusal or error
    assert refusal
    raise refusal


def _spelt(given: Any) -> str:
    if isinstance(given, Mapping):
        return " and ".join(f"{word} {bound}" for word, bound in given.items())
    return "= " + " or ".join(map(str, given if isinstance(given, list) else [given]))
