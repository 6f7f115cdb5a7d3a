"""The plug-ins that this process has loaded, and the choices that they add."""

import re
from typing import Any, NamedTuple

from modesplit.cases import CASES
from modesplit.cases.base import Case
from modesplit.errors import InputError
from modesplit.plugins.measures import Measure
from modesplit.plugins.schemes import Scheme
from modesplit.schemes.filters import FILTERS
from modesplit.schemes.registry import STEPPERS
from modesplit.settings import Settings, Time
from modesplit.settings.spelling import spelt

# Each holds the things of one kind, by name.
CHOICES: dict[str, Any] = {"case": CASES, "stepper": STEPPERS, "filter": FILTERS}
MEASURES: dict[str, Measure] = {}

Content = Scheme | Case | Measure


class Plugin(NamedTuple):
    """A file with its `source`, or an installed entry point, which has none here."""

    origin: str
    digest: str
    source: bytes | None = None


_CONTENTS: dict[tuple[str, str], tuple[Plugin, Content]] = {}
# By origin: a hash of the code that can change a run, which the plug-in's measures cannot.
_RUN_DIGESTS: dict[str, str] = {}


def loaded() -> list[Plugin]:
    return [*dict.fromkeys(plugin for plugin, _ in _CONTENTS.values())]


def used_by(settings: Settings) -> dict[str, Plugin]:
    """The plug-ins that a run needs, by the name of what each supplies."""
    keys = ("case", settings.case), *_scheme_keys(settings.time)
    return {" ".join(key): _CONTENTS[key][0] for key in keys if key in _CONTENTS}


def run_digests(settings: Settings) -> dict[str, str]:
    """What stands for each of those plug-ins in the run's id."""
    return {name: _RUN_DIGESTS[plugin.origin] for name, plugin in used_by(settings).items()}


def measures_of(settings: Settings) -> dict[Measure, Plugin]:
    """The measures that the settings list, each once, with the plug-in that supplies it."""
    return {MEASURES[name]: _CONTENTS["measure", name][0] for name in settings.measures}


def schemes_of(time: Time) -> list[Scheme]:
    """The stepper and the filter, as far as they are users' own."""
    found = (_CONTENTS[key][1] for key in _scheme_keys(time) if key in _CONTENTS)
    return [each for each in found if isinstance(each, Scheme)]


def add(plugin: Plugin, contents: list[Content], run_digest: str) -> None:
    """All of them or none, in place of what an earlier version of the plug-in added."""
    remove(plugin.origin)
    _RUN_DIGESTS[plugin.origin] = run_digest
    try:
        for each in contents:
            _add(plugin, each)
    except InputError:
        remove(plugin.origin)
        raise


def remove(origin: str) -> None:
    for kind, name in [key for key, (plugin, _) in _CONTENTS.items() if plugin.origin == origin]:
        del _CONTENTS[kind, name]
        del (MEASURES if kind == "measure" else CHOICES[kind])[name]


def _add(plugin: Plugin, each: Content) -> None:
    kind, name = each.kind if isinstance(each, Scheme | Measure) else "case", each.name
    if not (isinstance(name, str) and re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", name)):
        raise InputError(f"{name!r}: a name is up to 40 letters, digits and '_', led by a letter")
    # Measures become variables, whose names may differ by no more than their case.
    names: dict[str, Any] = MEASURES if kind == "measure" else CHOICES[kind]
    if (taken := name if kind == "measure" else spelt(name, names)) in tuple(names):
        owner = _CONTENTS[kind, taken][0].origin if (kind, taken) in _CONTENTS else "modesplit"
        raise InputError(f"{name}: {owner} has a {kind} named {taken} already; choose another name")
    _CONTENTS[kind, name] = plugin, each
    names[name] = each.definition if isinstance(each, Scheme) else each


def _scheme_keys(time: Time) -> list[tuple[str, str]]:
    return [("stepper", time.stepper), ("filter", time.filter)]
