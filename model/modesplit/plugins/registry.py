"""The plug-ins that this process has loaded, and the choices that they add."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path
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
    """A file with its `source`, an installed entry point, which has none here, or a definition.

    A definition has the `place` of its cell or script. Its `source` is its pickle, unless an
    `obstacle` keeps it from being pickled.
    """

    origin: str
    digest: str
    source: bytes | None = None
    place: str = ""
    obstacle: str = ""

    @property
    def title(self) -> str:
        """How results name it."""
        return Path(self.place or self.origin).name


Examiner = Callable[[Plugin, Content], tuple[Plugin, Content]]

_CONTENTS: dict[tuple[str, str], tuple[Plugin, Content]] = {}
# By origin: a hash of the code that can change a run, which the plug-in's measures cannot.
_RUN_DIGESTS: dict[str, str] = {}
# By origin: what brings each of this process's own definitions up to date, and those that are.
_EXAMINERS: dict[str, Examiner] = {}
_UP_TO_DATE: set[str] = set()


def loaded() -> list[Plugin]:
    """Of this process's own definitions, only those that the latest run or sweep has named."""
    plugins = dict.fromkeys(plugin for plugin, _ in [*_CONTENTS.values()])
    return [plugin for plugin in plugins if not _is_due(plugin)]


def refresh() -> None:
    """Begin a run or a sweep, which takes the values that definitions use as they are now."""
    _UP_TO_DATE.clear()


def examine(kind: str, name: object) -> None:
    """If this is one of the process's own definitions, bring it up to date."""
    if not isinstance(name, str) or (kind, name) not in _CONTENTS:
        return
    plugin, content = _CONTENTS[kind, name]
    if _is_due(plugin):
        plugin, content = _EXAMINERS[plugin.origin](plugin, content)
        _store(plugin, content)
        _RUN_DIGESTS[plugin.origin] = plugin.digest
        _UP_TO_DATE.add(plugin.origin)


def refuse_unsendable(plugins: Iterable[Plugin]) -> None:
    """Raise if any of these cannot be sent to a worker."""
    problems = [
        f"{plugin.place}: the {plugin.origin} cannot be sent to the workers: {plugin.obstacle}; "
        "create that object inside the function, or use only the values that you need from it"
        for plugin in plugins
        if plugin.obstacle
    ]
    if problems:
        raise InputError.listing(None, problems)


def used_by(settings: Settings) -> dict[str, Plugin]:
    """The plug-ins that a run needs, by the name of what each supplies."""
    keys = ("case", settings.case), *_scheme_keys(settings.time)
    return {" ".join(key): _supplier(*key) for key in keys if key in _CONTENTS}


def run_digests(settings: Settings) -> dict[str, str]:
    """What stands for each of those plug-ins in the run's id."""
    return {name: _RUN_DIGESTS[plugin.origin] for name, plugin in used_by(settings).items()}


def measures_of(settings: Settings) -> dict[Measure, Plugin]:
    """The measures that the settings list, each once, with the plug-in that supplies it."""
    return {MEASURES[name]: _supplier("measure", name) for name in settings.measures}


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


def add_definition(plugin: Plugin, content: Content, examiner: Examiner) -> None:
    """Add one of this process's own definitions, which `examiner` brings up to date."""
    add(plugin, [content], plugin.digest)
    _EXAMINERS[plugin.origin] = examiner


def remove_definitions() -> None:
    """Forget all of this process's own definitions."""
    for origin in [*_EXAMINERS]:
        remove(origin)


def remove(origin: str) -> None:
    _EXAMINERS.pop(origin, None)
    _UP_TO_DATE.discard(origin)
    for kind, name in [key for key, (plugin, _) in _CONTENTS.items() if plugin.origin == origin]:
        del _CONTENTS[kind, name]
        del (MEASURES if kind == "measure" else CHOICES[kind])[name]


def _add(plugin: Plugin, each: Content) -> None:
    kind, name = _key(each)
    if not (isinstance(name, str) and re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", name)):
        raise InputError(f"{name!r}: a name is up to 40 letters, digits and '_', led by a letter")
    # Measures become variables, whose names may differ by no more than their case.
    names: dict[str, Any] = MEASURES if kind == "measure" else CHOICES[kind]
    taken = name if kind == "measure" else spelt(name, names)
    if (kind, taken) in _CONTENTS and _CONTENTS[kind, taken][0].place:
        remove(_CONTENTS[kind, taken][0].origin)  # A definition gives way to whatever comes later.
    elif taken in tuple(names):
        owner = _CONTENTS[kind, taken][0].origin if (kind, taken) in _CONTENTS else "modesplit"
        raise InputError(f"{name}: {owner} has a {kind} named {taken} already; choose another name")
    _store(plugin, each)


def _store(plugin: Plugin, each: Content) -> None:
    kind, name = _key(each)
    _CONTENTS[kind, name] = plugin, each
    names: dict[str, Any] = MEASURES if kind == "measure" else CHOICES[kind]
    names[name] = each.definition if isinstance(each, Scheme) else each


def _key(each: Content) -> tuple[str, str]:
    return each.kind if isinstance(each, Scheme | Measure) else "case", each.name


def _is_due(plugin: Plugin) -> bool:
    return plugin.origin in _EXAMINERS and plugin.origin not in _UP_TO_DATE


def _supplier(kind: str, name: str) -> Plugin:
    examine(kind, name)
    return _CONTENTS[kind, name][0]


def _scheme_keys(time: Time) -> list[tuple[str, str]]:
    return [("stepper", time.stepper), ("filter", time.filter)]
