"""A hash of a function or a class, and of every value and helper that it uses.

A pickle cannot serve for this. It holds file names, line numbers and random ids, and its order
depends on the hash seed and on which equal objects happen to be the same object.
"""

import copyreg
import hashlib
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, cached_property
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import CodeType, FunctionType, GetSetDescriptorType, MappingProxyType, ModuleType
from typing import Any

import numpy as np

from modesplit.plugins.bytecode import global_names, imported_names, meaning_of
from modesplit.plugins.measures import Measure
from modesplit.plugins.own_code import is_from_library, is_own_module
from modesplit.plugins.schemes import Scheme

CACHED_FUNCTION = type(cache(len))
_SEQUENCES: tuple[type, ...] = (tuple, list, type({}.keys()), type({}.values()), type({}.items()))
_PLAIN = (type(None), type(...), type(NotImplemented), bool, int, float, complex, str)
# Python writes these into a class. They tell where it stands, or they are caches.
_BOOKKEEPING = frozenset(
    {"__module__", "__doc__", "__dict__", "__weakref__", "__firstlineno__", "__slotnames__"}
    | {"__static_attributes__", "__annotations__", "__annotations_cache__", "_abc_impl"}
)


class UnreadableError(Exception):
    """An object, such as an open file, whose state cannot be read. The text is its name."""


class Fingerprint:
    """Follows everything that a definition in the module `home` refers to.

    Attributes
    ----------
    files
        The files and cells of the user's functions that were met.
    homes
        The names of the user's modules that hold the functions and classes that were met.
    modules
        The user's modules that were met as values, each with those attributes that may be used.
    """

    def __init__(self, home: str) -> None:
        self.files: set[str] = set()
        self.homes: set[str] = set()
        self.modules: dict[ModuleType, dict[str, Any]] = {}
        self._home = home
        self._words: set[str] = set()
        self._names: list[str] = []
        self._open: dict[int, int] = {}
        self._known: dict[int, tuple[Any, bytes]] = {}
        self._cycles = self._sets_entered = 0

    def of(self, definition: Any) -> str:
        """The SHA-256 of the definition. Raises UnreadableError."""
        parts = [self._hash(definition)]
        while attributes := sorted(self._new_attributes(), key=lambda each: each[:2]):
            parts += [
                self._hash(self._named(f"{m}.{name}", value)) for m, name, value in attributes
            ]
        return hashlib.sha256(b"".join(parts)).hexdigest()

    def _new_attributes(self) -> Iterator[tuple[str, str, Any]]:
        """An attribute of a module counts if the code has its name anywhere, even as text."""
        for module, used in self.modules.items():
            for name, value in vars(module).items():
                is_named = name in self._words or "getattr" in self._words
                if is_named and name not in used and not name.startswith("__"):
                    used[name] = value
                    yield module.__name__, name, value

    def _named(self, name: str, value: Any) -> bytes:
        self._names.append(name)
        hashed = self._hash((name, value))
        self._names.pop()
        return hashed

    def _hash(self, value: Any) -> bytes:
        if type(value) in _PLAIN:
            if isinstance(value, str):
                self._words.add(value)
            return hashlib.sha256(ascii(value).encode()).digest()
        if type(value) in (bytes, bytearray, memoryview):
            return hashlib.sha256(b"bytes" + hashlib.sha256(value).digest()).digest()
        if id(value) in self._known:
            return self._known[id(value)][1]
        if id(value) in self._open:
            self._cycles += 1
            return self._hash(f"cycle of {len(self._open) - self._open[id(value)]}")
        self._open[id(value)], cycles = len(self._open), self._cycles
        try:
            parts = [self._hash(part) for part in self._parts(value)]
        except UnreadableError:
            raise
        except Exception as error:
            name = self._names[-1] if self._names else "a value"
            kind = type(value).__name__
            raise UnreadableError(f"{name}, which holds an object of the type {kind}") from error
        del self._open[id(value)]
        hashed = hashlib.sha256(b"parts" + b"".join(parts)).digest()
        # The hash of a part of a cycle depends on where the cycle was entered. In a set, that
        # varies between processes; anywhere else the order is fixed, and the first hash stands.
        if cycles == self._cycles or not self._sets_entered:
            self._known[id(value)] = value, hashed
        return hashed

    def _parts(self, value: Any) -> list[Any]:
        kind = type(value)
        if kind in _SEQUENCES:
            return [kind.__name__, *value]
        if kind in (dict, MappingProxyType):
            return ["dict", *value.items()]
        if kind in (set, frozenset):
            return ["set", *self._unordered(value)]
        if isinstance(value, ModuleType):
            if is_own_module(value.__name__, self._home):
                self.modules.setdefault(value, {})
            return ["module", value.__name__]
        if callable(value) and is_from_library(value, self._home):
            return ["library", value.__module__, value.__qualname__]
        return self._parts_of_code(value) or self._parts_of_data(value)

    def _parts_of_code(self, value: Any) -> list[Any] | None:
        match value:
            case FunctionType():
                return self._function(value)
            case type():
                return self._class(value)
            case CodeType():
                return ["code", *meaning_of(value)]
            case staticmethod() | classmethod():
                return [type(value), value.__func__]
            case property():
                return [type(value), value.fget, value.fset, value.fdel]
            case cached_property():
                return [type(value), value.func]
        return self._parts_of_wrapper(value)

    def _parts_of_wrapper(self, value: Any) -> list[Any] | None:
        if isinstance(value, Measure):
            return ["measure", value.name, value.units, value.long_name, vars(value)["_function"]]
        if isinstance(value, Scheme):
            return [value.name, *value.__reduce__()]
        if isinstance(value, CACHED_FUNCTION):
            return ["cached", value.__wrapped__]
        if isinstance(value, GetSetDescriptorType):
            return ["descriptor", value.__name__]
        if type(value).__module__.startswith("numba.") and callable(value):
            compiler = getattr(value, "_dispatcher", value)  # That of a vectorised function.
            if hasattr(compiler, "py_func"):
                return ["numba", compiler.py_func, sorted(compiler.targetoptions.items())]
        return None

    def _parts_of_data(self, value: Any) -> list[Any]:
        if type(value) in (np.ndarray, np.memmap):
            plain = value.tolist() if value.dtype.kind in "OT" else value.tobytes()
            return ["array", str(value.dtype), value.shape, plain]
        # The values count, and not the file that they may not yet have been read from.
        xarray = sys.modules.get("xarray")
        if xarray and isinstance(value, xarray.Variable):
            return ["variable", value.dims, value.to_numpy(), value.attrs]
        if xarray and isinstance(value, xarray.DataArray | xarray.Dataset):
            is_array = isinstance(value, xarray.DataArray)
            held = {value.name: value.variable} if is_array else dict(value.variables)
            coordinates = {name: value.coords.variables[name] for name in sorted(value.coords)}
            data = {name: own for name, own in held.items() if is_array or name not in coordinates}
            return [type(value), data, coordinates, value.attrs]
        reducer = copyreg.dispatch_table.get(type(value))
        reduced: Any = reducer(value) if reducer else value.__reduce_ex__(4)
        if isinstance(reduced, str):
            return ["global", getattr(value, "__module__", None), reduced]
        if isinstance(value, set | frozenset):
            return [type(value), set(value), reduced[2:]]
        return ["object", *(list(own) if isinstance(own, Iterator) else own for own in reduced)]

    def _unordered(self, items: Any) -> list[bytes]:
        self._sets_entered += 1
        hashes = sorted(map(self._hash, items))
        self._sets_entered -= 1
        return hashes

    def _function(self, function: FunctionType) -> list[Any]:
        code, used = function.__code__, {}
        # A library's decorator makes functions too. Only what they enclose is the user's.
        is_own = is_own_module(module := function.__globals__.get("__name__"), self._home)
        if is_own:
            self.files.add(code.co_filename)
            self.homes.add(str(module))
            names = [name for name in global_names(code) if name in function.__globals__]
            used = {name: function.__globals__[name] for name in names}
            used |= {f"import {name}": self._imported(name) for name in imported_names(code)}
        self.homes.add(function.__module__)
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # The variable has no value yet.
                used[name] = cell.cell_contents
        defaults = function.__defaults__, function.__kwdefaults__
        values = [self._named(*each) if is_own else each for each in used.items()]
        return ["function", code, defaults, vars(function), values]

    def _imported(self, name: str) -> tuple[ModuleType, bytes] | None:
        """A module of the user's that a function imports when it is called.

        A worker reads its file, which may have been edited since this process imported it.
        """
        with suppress(ImportError, OSError, ValueError):
            if name in sys.modules or find_spec(name):
                module = import_module(name)
                if is_own_module(name, self._home):
                    file = None if name == "__main__" else vars(module).get("__file__")
                    return module, Path(file).read_bytes() if file else b""
        return None

    def _class(self, own: type) -> list[Any]:
        if not is_own_module(own.__module__, self._home):
            return ["library", own.__module__, own.__qualname__]
        self.homes.add(own.__module__)
        names = sorted(vars(own).keys() - _BOOKKEEPING)
        values = [self._named(f"{own.__name__}.{name}", vars(own)[name]) for name in names]
        return ["class", own.__name__, type(own), own.__bases__, values]
