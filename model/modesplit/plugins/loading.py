"""Running a plug-in's file or entry point, and finding what it defines."""

import hashlib
import os
import sys
from collections.abc import Iterable, Mapping
from importlib import import_module, metadata
from pathlib import Path
from types import ModuleType
from typing import Any

from modesplit.errors import InputError
from modesplit.plugins import registry
from modesplit.plugins.cases import Case, adapted
from modesplit.plugins.definitions import ENTRY_POINT_GROUP, loading_a_plugin, unpack
from modesplit.plugins.measures import Measure
from modesplit.plugins.registry import CHOICES, MEASURES, Plugin
from modesplit.plugins.run_code import run_code_of_file, run_code_of_package
from modesplit.plugins.schemes import Scheme
from modesplit.plugins.user_errors import PLACES, blaming
from modesplit.settings.spelling import spelt

# By module: a package's files are read once, when it is imported, as an edit does not reload it.
_SOURCES: dict[str, dict[str, bytes]] = {}
_FAILURES: list[str] = []
_searched = False


def load_plugin(file: str | os.PathLike[str]) -> None:
    """Run a Python file, and add its cases, steppers, filters and measures to the choices.

    Loading it again after an edit replaces them.

    Parameters
    ----------
    file
        The path of the plug-in.

    Raises
    ------
    InputError
        If the file cannot be read or run, defines nothing, or uses a name that is taken.
    """
    try:
        source = Path(file).read_bytes()
    except OSError as error:
        raise InputError(f"{file}: the plug-in cannot be read: {error.strerror}") from error
    _load_source(Plugin(str(Path(file).resolve()), _digest(source), source))


def load_installed() -> list[str]:
    """Load every entry point, once. One that fails costs only itself; returns why each did."""
    global _searched  # noqa: PLW0603
    if not _searched:
        _searched = True
        for point in metadata.entry_points(group=ENTRY_POINT_GROUP):
            try:
                _load_module(point.module)
            except InputError as error:
                _FAILURES.append(f"the installed plug-in {point.name} did not load: {error}")
    return _FAILURES


def look_for(document: Mapping[str, Any]) -> list[str]:
    """Installed plug-ins are imported only if the document names something that is not known.

    Returns the failures that may be why it is still not.
    """
    time = document.get("time")
    given = {"case": document.get("case"), **(time if isinstance(time, Mapping) else {})}
    listed = document.get("measures") or ()
    measures = listed if isinstance(listed, list | tuple) else [listed]

    for kind, choices in CHOICES.items():
        registry.examine(kind, spelt(given.get(kind), choices))
    for name in measures:
        registry.examine("measure", name)

    def unknown() -> list[str]:
        names = {kind: given[kind] for kind in CHOICES if isinstance(given.get(kind), str)}
        kinds = [k for k, name in names.items() if spelt(name, CHOICES[k]) not in tuple(CHOICES[k])]
        keys = [kind if kind == "case" else f"time.{kind}" for kind in kinds]
        return keys + ["measures"] * any(str(name) not in MEASURES for name in measures)

    failures = load_installed() if unknown() else []
    keys = unknown() if failures else []
    return [f"{key}: {failure}" for key in keys for failure in failures]


def adopt(plugins: list[Plugin]) -> None:
    """Have exactly the plug-ins of another process. A file or a definition comes with it."""
    for plugin in set(registry.loaded()) - set(plugins):
        registry.remove(plugin.origin)
    for plugin in plugins:
        if plugin.place:
            if plugin not in registry.loaded():
                unpack(plugin)
        elif plugin.source is not None:
            _load_source(plugin)
        elif plugin not in registry.loaded() and _load_module(plugin.origin) != plugin:
            raise InputError(
                f"{plugin.origin}: a worker has another version of this plug-in; "
                "start the cluster again"
            )


def _load_source(plugin: Plugin) -> None:
    if plugin in registry.loaded():
        return
    module = ModuleType(f"modesplit_plugin_{plugin.digest[:16]}")
    module.__file__, sys.modules[module.__name__] = plugin.origin, module
    PLACES.pop(plugin.origin, None)
    with blaming(plugin.origin), loading_a_plugin():
        exec(compile(plugin.source or b"", plugin.origin, "exec"), vars(module))
        code = run_code_of_file(plugin.source or b"", vars(module), _names_for_runs(module))
        registry.add(plugin, _contents(module), _digest(code.encode()))


def _load_module(name: str) -> Plugin:
    with blaming(name), loading_a_plugin():
        module = import_module(name)
        if name not in _SOURCES:
            _SOURCES[name] = _sources(sys.modules[name.partition(".")[0]])
        plugin = Plugin(name, _digest(b"\0".join(_SOURCES[name].values())))
        if plugin not in registry.loaded():
            code = run_code_of_package(_SOURCES[name], _names_for_runs(module))
            registry.add(plugin, _contents(module), _digest(code.encode()))
    return plugin


def _sources(package: ModuleType) -> dict[str, bytes]:
    """All its Python files, since a formula may call any of them, by their place in it."""
    folders: Iterable[str] = getattr(package, "__path__", ())
    files = {
        f"{number}/{file.relative_to(folder).as_posix()}": file
        for number, folder in enumerate(folders)
        for file in sorted(Path(folder).rglob("*.py"))
    } or {package.__name__: Path(str(package.__file__))}
    return {name: file.read_bytes() for name, file in files.items()}


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _names_for_runs(module: ModuleType) -> list[str]:
    return [name for name, own in vars(module).items() if isinstance(own, Scheme) or _is_case(own)]


def _contents(module: ModuleType) -> list[Any]:
    """What it imports from another package is that package's, and is not covered by its digest."""
    package = module.__name__.partition(".")[0]
    found: list[Any] = []
    for each in {id(value): value for value in vars(module).values()}.values():
        if isinstance(each, Scheme | Measure) and each.module.partition(".")[0] == package:
            found.append(each)
        elif _is_case(each) and each.__module__.partition(".")[0] == package:
            found.append(adapted(each, str(sys.modules[each.__module__].__file__)))
    if not found:
        raise InputError(
            "it defines nothing: mark a function with @modesplit.stepper, @modesplit.time_filter "
            "or @modesplit.measure, or give a subclass of modesplit.Case a name"
        )
    return found


def _is_case(value: object) -> bool:
    return isinstance(value, type) and issubclass(value, Case) and "name" in vars(value)
