"""Pointers into fields, which let one loop serve every direction and staggering.

A field is a float64 array [level, point], where point = j * stride + i. A `Row` is one level seen
from some point: `values[i - 1]` is a western neighbour and `values[i - stride]` a southern one.
Unlike an array, it has no wrap-around for negative indices, which would stop LLVM vectorising.
"""

from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload


class Row:
    """What a pointer is when the JIT is off: the same access, with its bounds checked."""

    def __init__(self, values: np.ndarray, origin: int) -> None:
        self._values, self._origin = values, origin

    def __getitem__(self, index: int) -> float:
        return self._values[self._position(index)]

    def __setitem__(self, index: int, value: float) -> None:
        self._values[self._position(index)] = value

    def _position(self, index: int) -> int:
        if self._origin + index < 0:
            raise IndexError(f"index {self._origin + index} is before the row's start")
        return self._origin + index


def row_at(field: np.ndarray, level: int, point: int) -> Row:
    """One level of a field, from a point on.

    A level beyond either end gives the nearest one. So vertical stencils need no ghost levels,
    and a field that is the same on all levels is stored once.
    """
    if not len(field):  # A row of an absent field may be named, but never read.
        return Row(field.ravel(), point)
    return Row(field[min(max(level, 0), field.shape[0] - 1)], point)


@intrinsic
def _pointer(_typing: Any, field: Any, offset: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        return builder.gep(array.data, [arguments[1]], inbounds=True)

    if field.layout != "C":
        return None
    return types.CPointer(field.dtype)(field, types.intp), generate


@overload(row_at, jit_options={"forceinline": True, "_nrt": False}, strict=False)
def _compiled_row_at(field: Any, level: Any, point: Any) -> Any:
    def implementation(field: Any, level: Any, point: Any) -> Any:
        return _pointer(field, min(max(level, 0), field.shape[0] - 1) * field.shape[1] + point)

    return implementation


def share(value: Any) -> Any:
    """A reference to a value, read back by `[0]`: nested tuples cannot enter a `prange` loop."""
    return [value]


@intrinsic
def _reference(_typing: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        slot = cgutils.alloca_once(builder, context.get_data_type(value))
        context.pack_value(builder, value, arguments[0], slot)
        return slot

    return types.CPointer(value)(value), generate


@overload(share, inline="always", strict=False)
def _compiled_share(value: Any) -> Any:
    # Inlined before lowering, so that the slot lives in the caller's frame.
    def implementation(value: Any) -> Any:
        return _reference(value)

    return implementation
