"""Loops over eight points at a time, in explicit vector instructions.

In `for i in packs(first, last)`, `row[i]` is eight values, and arithmetic acts on all of them. So a
loop of any size is vectorised, needs no test for overlapping rows, and has no scalar remainder.
Plain numbers take the values' precision. Choose per point with `where`; an `if` can only test what
all eight share. `pack_arithmetic` has the functions that packs allow. With the JIT off, `i` is an
ordinary index.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.extending import lower_builtin, models, register_model, type_callable

from modesplit.kernels.pack_types import INTEGER, Values, define, typed
from modesplit.system.aligned_memory import LINE_POINTS, whole_lines


def packs(first: int, last: int) -> range:
    """Points from `first` to `last`, and the rest of their cache lines."""
    return range(first - first % LINE_POINTS, whole_lines(last))


def prefetch(_row: Any, _i: int) -> None:
    """Start to fetch a pack that a later loop will need."""


class _Index(types.Type):
    """Where a pack starts."""


class _Range(types.SimpleIteratorType):
    """What `packs` returns."""


_INDEX = _Index("pack_index")
_RANGE = _Range("packs", _INDEX)
_WORD = ir.IntType(64)


@register_model(_Index)
class _IndexModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _WORD)


@register_model(_Range)
class _RangeModel(models.StructModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        members = [("next", types.EphemeralPointer(types.intp)), ("last", types.intp)]
        super().__init__(manager, kind, members)


@typed(_Index, types.Integer)
def _shift(index: Any, offset: Any) -> Any:
    return index == _INDEX and isinstance(offset, types.Integer) and (_INDEX, _INDEX, types.intp)


@typed(types.CPointer, _Index)
def _read(row: Any, index: Any) -> Any:
    return index == _INDEX and (Values(row.dtype), row, index)


@typed(types.CPointer, _Index, Values)
def _write(row: Any, index: Any, _values: Any) -> Any:
    return index == _INDEX and (types.none, row, index, Values(row.dtype))


@typed(types.CPointer, _Index)
def _touch(row: Any, index: Any) -> Any:
    return types.none, row, index


def _address(builder: Any, row: Any, index: Any) -> Any:
    pack = ir.VectorType(row.type.pointee, LINE_POINTS)
    return builder.bitcast(builder.gep(row, [index], inbounds=True), pack.as_pointer())


def _prefetch(builder: Any, row: Any, index: Any) -> None:
    address = builder.bitcast(_address(builder, row, index), cgutils.voidptr_t)
    shape = ir.FunctionType(ir.VoidType(), [address.type, *[INTEGER] * 3])
    function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
    for_reading, into_second_cache, as_data = INTEGER(0), INTEGER(2), INTEGER(1)
    builder.call(function, [address, for_reading, into_second_cache, as_data])


define(operator.add, _shift, ir.IRBuilder.add)
define(operator.sub, _shift, ir.IRBuilder.sub)
define(operator.getitem, _read, lambda b, row, i: b.load(_address(b, row, i), align=4))
define(operator.setitem, _write, lambda b, row, i, v: b.store(v, _address(b, row, i), align=4))
define(prefetch, _touch, _prefetch)


@type_callable(packs)
def _type_packs(_typing: Any) -> Any:
    return lambda first, last: _RANGE(types.intp, types.intp)


@lower_builtin(packs, types.intp, types.intp)
def _start_packs(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    first, last = arguments
    state = context.make_helper(builder, _RANGE)
    state.next = cgutils.alloca_once_value(builder, builder.and_(first, _WORD(-LINE_POINTS)))
    state.last = last
    return state._getvalue()


@lower_builtin("iternext", _RANGE)
@iternext_impl(RefType.UNTRACKED)
def _next_pack(context: Any, builder: Any, _signature: Any, arguments: Any, result: Any) -> None:
    state = context.make_helper(builder, _RANGE, arguments[0])
    index = builder.load(state.next)
    result.set_valid(builder.icmp_signed("<", index, state.last))
    result.yield_(index)
    builder.store(builder.add(index, _WORD(LINE_POINTS), flags=["nsw"]), state.next)
