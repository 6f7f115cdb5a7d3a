"""Nested tuples of arrays, laid out once as compiled code holds them, and passed by address.

Numba would otherwise inspect and unpack every array at every call, which takes longer than a small
grid's arithmetic, and it would compile code to do so for each kernel.
"""

import struct
from collections import namedtuple
from collections.abc import Iterator
from functools import cache
from itertools import count
from typing import Any, Generic, TypeVar, cast

import numba
import numpy as np
from numba import types
from numba.core.datamodel.models import PointerModel
from numba.extending import NativeValue, register_model, typeof_impl, unbox

Contents = TypeVar("Contents")
_numbers = count()
_Address = cast(Any, namedtuple("_Address", "address"))


class Frozen(_Address, Generic[Contents]):  # type: ignore[misc, valid-type]
    """`frozen[0]` is the contents in a kernel. Their arrays stay live, but nothing is replaced."""

    kind: Any
    contents: Contents
    words: np.ndarray

    def __getitem__(self, _index: Any) -> Contents:
        return self.contents


def freeze(contents: Contents) -> Frozen[Contents]:
    """Freeze tuples of arrays, floats, integers, None and what is frozen already."""
    words = np.frombuffer(b"".join(_words(contents)), np.int64)
    frozen = _class_for(numba.typeof(contents))(words.ctypes.data)
    frozen.contents, frozen.words = contents, words
    return frozen


def _words(value: Any) -> Iterator[bytes]:
    if isinstance(value, Frozen):
        yield struct.pack("n", value.address)
    elif isinstance(value, tuple):
        for entry in value:
            yield from _words(entry)
    elif isinstance(value, np.ndarray):  # Numba's array has two owners first, which stay empty.
        words = 0, 0, value.size, value.itemsize, value.ctypes.data, *value.shape, *value.strides
        yield struct.pack(f"{len(words)}n", *words)
    elif isinstance(value, float):
        yield struct.pack("d", value)
    elif value is None or type(value) is int:
        yield struct.pack("n", value or 0)
    else:
        raise TypeError(f"{value!r} does not fill one word")


class _Pointer(types.CPointer):
    """The type of a `Frozen`."""


@cache
def _class_for(contents: Any) -> Any:
    """Numba's quick dispatch tells named tuples apart by the name of their class."""
    return type(f"Frozen{next(_numbers)}", (Frozen,), {"kind": _Pointer(contents)})


register_model(_Pointer)(PointerModel)
typeof_impl.register(Frozen)(lambda value, _context: value.kind)


@unbox(_Pointer)
def _unbox(kind: Any, frozen: Any, unboxer: Any) -> Any:
    address = unboxer.pyapi.long_as_voidptr(unboxer.pyapi.tuple_getitem(frozen, 0))
    return NativeValue(unboxer.builder.bitcast(address, unboxer.context.get_value_type(kind)))
