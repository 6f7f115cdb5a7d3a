"""Steppers, filters, cases and measures that a cell, a script or an imported module defines.

Each is a plug-in of its own. Python looks up a function's globals when it is called, so the values
that it uses may change long after it was defined. It is therefore hashed and packed when a run or
a sweep first names it, and again by the next one.
"""

import pickle
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache, partial
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

from modesplit.errors import InputError
from modesplit.plugins import registry
from modesplit.plugins.announcements import LISTENERS
from modesplit.plugins.cases import Case, adapted
from modesplit.plugins.fingerprint import Fingerprint, UnreadableError
from modesplit.plugins.measures import Measure
from modesplit.plugins.packing import packed
from modesplit.plugins.registry import Content, Plugin
from modesplit.plugins.schemes import Scheme
from modesplit.plugins.user_errors import PLACES, blaming

ENTRY_POINT_GROUP = "modesplit.plugins"

_IS_LOADING = ContextVar("is_loading", default=False)


class _Definition(NamedTuple):
    own: Scheme | Measure | type[Case]
    module: str
    file: str

    def content(self) -> Content:
        if not isinstance(self.own, type):
            return self.own
        with blaming(self.file):
            # A worker has no module of the user's in which to look up the class of the parameters.
            return adapted(self.own, self.file, __name__)


@contextmanager
def loading_a_plugin() -> Iterator[None]:
    """What the block defines belongs to the plug-in that is being loaded, which adds it itself."""
    token = _IS_LOADING.set(True)
    try:
        yield
    finally:
        _IS_LOADING.reset(token)


def define(own: Scheme | Measure | type[Case], module: str, file: str) -> None:
    """Make it a choice, in place of an earlier definition of that name."""
    if _IS_LOADING.get() or _belongs_to_a_plugin(module, file):
        return
    PLACES[file] = _place(file)
    definition = _Definition(own, module, file)
    try:
        content = definition.content()
    except InputError:
        # The class may need what is defined further down. If not, its first use reports the error.
        blank: Any = type("Unfinished", (Case,), {})
        blank.name = own.name
        content = adapted(blank, file, __name__)
    kind = "case" if isinstance(own, type) else own.kind
    plugin = Plugin(f"{kind} {own.name}", "", place=PLACES[file])
    registry.add_definition(plugin, content, partial(_examined, definition))


LISTENERS.append(define)


def unpack(plugin: Plugin) -> None:
    """Add the definition that another process has packed."""
    try:
        with loading_a_plugin():
            definition, places = pickle.loads(plugin.source or b"")
    except Exception as error:
        raise InputError(
            f"{plugin.place}: a worker cannot load the {plugin.origin}: {type(error).__name__}: "
            f"{error}; the workers need the same Python and the same libraries as this process"
        ) from error
    PLACES.update(places)
    registry.add(plugin, [definition.content()], plugin.digest)


def _examined(definition: _Definition, plugin: Plugin, content: Content) -> tuple[Plugin, Content]:
    """The plug-in and its content, with the values that the definition uses now."""
    fingerprint, source, cause = Fingerprint(definition.module), None, ""
    try:
        digest = fingerprint.of(definition.own)
    except UnreadableError as error:
        # Nothing shows whether it has changed, so no earlier result may stand for it.
        digest, cause = uuid.uuid4().hex * 2, f"it uses {error}"
    files = {definition.file, *fingerprint.files}
    PLACES.update({file: _place(file) for file in files})
    if digest != plugin.digest:
        content = definition.content()
    if not cause:
        try:
            places = {file: PLACES[file] for file in sorted(files)}
            source = packed((definition, places), fingerprint, definition.module)
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
    return plugin._replace(digest=digest, source=source, obstacle=cause), content


def _belongs_to_a_plugin(module: str, file: str) -> bool:
    """Importing a plug-in's file or package must not change the ids of the runs that use it."""
    if module != "__main__" and module.partition(".")[0] in _installed_packages():
        return True
    return any(plugin.origin == str(Path(file).resolve()) for plugin in registry.loaded())


@cache
def _installed_packages() -> set[str]:
    points = metadata.entry_points(group=ENTRY_POINT_GROUP)
    return {point.module.partition(".")[0] for point in points}


def _place(file: str) -> str:
    """IPython compiles a cell under a made-up file name, and knows the cell's number."""
    with suppress(KeyError, AttributeError, TypeError):
        return " ".join(sys.modules["IPython"].get_ipython().compile.format_code_name(file))
    return file
