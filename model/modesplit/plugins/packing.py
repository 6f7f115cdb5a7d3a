"""A definition as bytes, for a worker that can import none of the user's modules."""

import io
import marshal
import pickle
import sys
from functools import cached_property, lru_cache
from importlib import import_module
from pkgutil import resolve_name
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from modesplit.plugins.fingerprint import CACHED_FUNCTION, Fingerprint
from modesplit.plugins.own_code import is_from_library, is_own_module


def packed(value: Any, fingerprint: Fingerprint, home: str) -> bytes:
    """Pickle the user's code by value. The fingerprint has found the modules that hold it."""
    names = fingerprint.homes & sys.modules.keys() - cloudpickle.list_registry_pickle_by_value()
    modules = [sys.modules[name] for name in names if is_own_module(name, home)]
    modules = [own for own in modules if own.__name__ in names]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        _Pickler(buffer := io.BytesIO(), fingerprint, home).dump(value)
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    return buffer.getvalue()


class _Pickler(cloudpickle.Pickler):
    def __init__(self, buffer: io.BytesIO, fingerprint: Fingerprint, home: str) -> None:
        super().__init__(buffer, pickle.HIGHEST_PROTOCOL)
        self._modules, self._home = fingerprint.modules, home
        self._libraries: set[str] = set()

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):
            # cloudpickle would drop the file's name, which an error needs to name the user's line.
            return _code, (marshal.dumps(value), sys.implementation.cache_tag)
        if isinstance(value, ModuleType) and value in self._modules:
            return ModuleType, (value.__name__,), self._modules[value]
        if isinstance(value, CACHED_FUNCTION) and not is_from_library(value, self._home):
            return _cached, (value.__wrapped__, value.cache_parameters())
        if isinstance(value, FunctionType) and (library := self._library_behind(value)):
            self._libraries.add(library)
            names = ("__name__", "__qualname__", "__module__", "__doc__")
            state = {
                name: getattr(value, name) for name in (*names, "__defaults__", "__kwdefaults__")
            }
            return _wrapper, (library, value.__code__, value.__closure__), (vars(value), state)
        if isinstance(value, cached_property):
            return cached_property, (value.func,), {"attrname": value.attrname}
        is_instance = not (callable(value) or isinstance(value, ModuleType))
        if is_instance and (place := self._place_of_sentinel(value)):
            return resolve_name, (place,)
        return self._reduce_data(value)

    def _reduce_data(self, value: Any) -> Any:
        xarray = sys.modules.get("xarray")
        if xarray and isinstance(value, xarray.DataArray | xarray.Dataset):
            # A worker may not see the file that the values come from.
            loaded = value.compute()
            loaded.set_close(None)
            return loaded.__reduce_ex__(pickle.HIGHEST_PROTOCOL)
        return super().reducer_override(value)

    def _place_of_sentinel(self, value: object) -> str | None:
        """A decorator, such as np.errstate, would not know a copy of its marker for "not given"."""
        places = (
            f"{library}:{name}"
            for library in sorted(self._libraries)
            for name, own in vars(sys.modules[library]).items()
            if own is value
        )
        return next(places, None)

    def _library_behind(self, function: FunctionType) -> str | None:
        """The module whose decorator made this function. Its globals need not travel."""
        name = function.__globals__.get("__name__")
        if is_own_module(name, self._home) or is_from_library(function, self._home):
            return None
        is_wrapper = hasattr(function, "__wrapped__")
        return name if is_wrapper and function.__globals__ is vars(sys.modules[str(name)]) else None


def _wrapper(library: str, code: CodeType, closure: Any) -> FunctionType:
    return FunctionType(code, vars(import_module(library)), closure=closure)


def _code(marshalled: bytes, python: str) -> Any:
    if python != sys.implementation.cache_tag:
        raise ValueError(f"it was compiled by {python}, not by {sys.implementation.cache_tag}")
    return marshal.loads(marshalled)


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)
