"""Nested tuples of arrays, laid out once as compiled code holds them, and passed by address.

Numba would otherwise inspect and unpack every array at every call, which takes longer than a small
grid's arithmetic, and it would compile code to do so for each kernel.
"""

import struct
from collections import namedtuple
from collections.abc import Iterator
from functools import cache
from itertools import count
from typing import Annotated, Any, NoReturn, TypeAlias, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.datamodel.models import PointerModel
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    overload,
    register_model,
    typeof_impl,
    unbox,
)

Contents = TypeVar("Contents")
_numbers = count()
_Address = cast(Any, namedtuple("_Address", "address"))
# A frozen tuple is read exactly as the tuple is, so to a type checker they are the same.
Frozen: TypeAlias = Annotated[Contents, "frozen"]


class _Frozen(_Address):  # type: ignore[misc, valid-type]
    """What `freeze` returns. The fields of its contents are copied into its attributes."""

    def __getitem__(self, _index: Any) -> NoReturn:
        raise TypeError("a frozen tuple is read by its attributes; `thaw` gives the tuple itself")


def freeze(contents: Contents) -> Frozen[Contents]:
    """Lay a named tuple out for kernels, which read its attributes as Python does.

    Parameters
    ----------
    contents
        A named tuple of arrays, floats, integers, None, tuples of these and frozen tuples.

    Returns
    -------
    Frozen
        The same attributes. The arrays' values can still change, but no entry can be replaced.
    """
    words = np.frombuffer(b"".join(_words(contents)), np.int64)
    frozen = _class_for(numba.typeof(contents))(words.ctypes.data)
    vars(frozen).update(cast(Any, contents)._asdict(), _contents=contents, _words=words)
    return frozen


def thaw(value: Frozen[Contents]) -> Contents:
    """The named tuple that was frozen, for unpacking it. Any other value is returned as it is."""
    return value._contents if isinstance(value, _Frozen) else value


def _words(value: Any) -> Iterator[bytes]:
    if isinstance(value, _Frozen):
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


class _Pointer(types.Type):
    """The type of a `Frozen`, whose contents are of the type `dtype`."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"frozen({dtype})")

    @property
    def key(self) -> Any:
        return self.dtype

    @property
    def instance_class(self) -> type:
        """The class of the contents, under the name that Numba's named tuples give it."""
        return self.dtype.instance_class


@cache
def _class_for(contents: Any) -> Any:
    """Numba's quick dispatch tells named tuples apart by the name of their class."""
    return type(f"Frozen{next(_numbers)}", (_Frozen,), {"_type": _Pointer(contents)})


register_model(_Pointer)(PointerModel)
typeof_impl.register(_Frozen)(lambda value, _context: value._type)


@unbox(_Pointer)
def _unbox(kind: Any, frozen: Any, unboxer: Any) -> Any:
    address = unboxer.pyapi.long_as_voidptr(unboxer.pyapi.tuple_getitem(frozen, 0))
    return NativeValue(unboxer.builder.bitcast(address, unboxer.context.get_value_type(kind)))


@infer_getattr
class _Attributes(AttributeTemplate):
    key = _Pointer

    def generic_resolve(self, kind: Any, name: str) -> Any:
        return dict(zip(kind.dtype.fields, kind.dtype.types, strict=True)).get(name)


@lower_getattr_generic(_Pointer)
def _read_attribute(context: Any, builder: Any, kind: Any, frozen: Any, name: str) -> Any:
    index = kind.dtype.fields.index(name)
    data = _load_constant(builder, cgutils.gep_inbounds(builder, frozen, 0, index))
    return context.data_model_manager[kind.dtype.types[index]].from_data(builder, data)


def _load_constant(builder: Any, address: Any) -> Any:
    """Load word by word, and tell LLVM that no store can change the words.

    It then drops the words that are not used, and moves the other loads out of loops.
    """
    kind = address.type.pointee
    if not isinstance(kind, ir.Aggregate):
        word = builder.load(address)
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
        return word
    whole = kind(ir.Undefined)
    for index in range(len(kind.elements)):
        part = _load_constant(builder, cgutils.gep_inbounds(builder, address, 0, index))
        whole = builder.insert_value(whole, part, index)
    return whole


@intrinsic
def _read_contents(_typing: Any, frozen: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return context.unpack_value(builder, frozen.dtype, arguments[0])

    return frozen.dtype(frozen), generate


@overload(thaw, jit_options={"forceinline": True, "_nrt": False}, strict=False)
def _compiled_thaw(value: Any) -> Any:
    is_frozen = isinstance(value, _Pointer)
    return (lambda value: _read_contents(value)) if is_frozen else (lambda value: value)  # noqa: PLW0108
