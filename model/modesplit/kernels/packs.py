"""Loops over eight points at a time, in explicit vector instructions.

In `for i in packs(first, last)`, `row[i]` is eight values, and arithmetic acts on all of them. So a
loop of any size is vectorised, needs no test for overlapping rows, and has no scalar remainder.
Plain numbers take the values' precision. Choose per point with `where`; an `if` can only test what
all eight share. With the JIT off, `i` is an ordinary index.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, lower_cast, models, register_model, type_callable

from modesplit.system.aligned_memory import LINE_POINTS, whole_lines


def packs(first: int, last: int) -> range:
    """Points from `first` to `last`, and the rest of their cache lines."""
    return range(first - first % LINE_POINTS, whole_lines(last))


def where(condition: Any, chosen: Any, otherwise: Any) -> Any:
    """A choice for each point. Both sides are evaluated."""
    return chosen if condition else otherwise


def prefetch(_row: Any, _i: int) -> None:
    """Start to fetch a pack that a later loop will need."""


class _Index(types.Type):
    """Where a pack starts."""


class _Values(types.Type):
    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"pack({element})")

    def unify(self, _typing: Any, other: Any) -> Any:
        return _common(self, other)

    def can_convert_from(self, _typing: Any, other: Any) -> Any:
        return Conversion.safe if _common(self, other) == self else None


class _Range(types.SimpleIteratorType):
    """What `packs` returns."""


_INDEX, _MASK = _Index("pack_index"), _Values(types.boolean)
_RANGE = _Range("packs", _INDEX)
_INTEGER, _WORD = ir.IntType(32), ir.IntType(64)


@register_model(_Index)
class _IndexModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _WORD)


@register_model(_Values)
class _ValuesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        element = manager.lookup(kind.element).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, LINE_POINTS))


@register_model(_Range)
class _RangeModel(models.StructModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        members = [("next", types.EphemeralPointer(types.intp)), ("last", types.intp)]
        super().__init__(manager, kind, members)


def _common(*kinds: Any) -> Any:
    """The type in which packs and numbers meet, or None if there is no pack of numbers."""
    elements = [kind.element for kind in kinds if isinstance(kind, _Values)]
    if not elements or not all(isinstance(kind, _Values | types.Number) for kind in kinds):
        return None
    return _MASK if types.boolean in elements else _Values(max(elements))


def _define(function: Any, typer: Any, build: Callable[..., Any]) -> None:
    """Add a meaning to a function. `typer` gives the result's type and then the arguments'."""

    class Template(AbstractTemplate):
        def generic(self, arguments: Any, _keywords: Any) -> Any:
            kinds = typer(*arguments) if len(arguments) == len(typer.classes) else None
            return kinds[0](*kinds[1:]) if kinds else None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        result = build(builder, *arguments)
        return context.get_dummy_value() if signature.return_type == types.none else result

    infer_global(function)(Template)
    lower_builtin(function, *typer.classes)(generate)


def _typed(*classes: Any) -> Callable[[Any], Any]:
    """Note the classes of the types into which a typer turns its arguments."""

    def mark(typer: Any) -> Any:
        typer.classes = classes
        return typer

    return mark


@_typed(_Values, _Values)
def _arithmetic(first: Any, second: Any) -> Any:
    return (kind := _common(first, second)) and (kind, kind, kind)


@_typed(_Values, _Values)
def _comparison(first: Any, second: Any) -> Any:
    return (kind := _common(first, second)) and (_MASK, kind, kind)


@_typed(_Values)
def _unary(kind: Any) -> Any:
    return isinstance(kind, _Values) and (kind, kind)


@_typed(_Values, _Values, _Values)
def _choice(condition: Any, chosen: Any, otherwise: Any) -> Any:
    return condition == _MASK and (kind := _common(chosen, otherwise)) and (kind, _MASK, kind, kind)


@_typed(_Index, types.Integer)
def _shift(index: Any, offset: Any) -> Any:
    return index == _INDEX and isinstance(offset, types.Integer) and (_INDEX, _INDEX, types.intp)


@_typed(types.CPointer, _Index)
def _read(row: Any, index: Any) -> Any:
    return index == _INDEX and (_Values(row.dtype), row, index)


@_typed(types.CPointer, _Index, _Values)
def _write(row: Any, index: Any, _values: Any) -> Any:
    return index == _INDEX and (types.none, row, index, _Values(row.dtype))


@_typed(types.CPointer, _Index)
def _touch(row: Any, index: Any) -> Any:
    return types.none, row, index


def _address(builder: Any, row: Any, index: Any) -> Any:
    pack = ir.VectorType(row.type.pointee, LINE_POINTS)
    return builder.bitcast(builder.gep(row, [index], inbounds=True), pack.as_pointer())


def _intrinsic(name: str) -> Callable[..., Any]:
    def build(builder: Any, *values: Any) -> Any:
        kind = values[0].type
        full_name = f"llvm.{name}.v{LINE_POINTS}{kind.element.intrinsic_name}"
        shape = ir.FunctionType(kind, [kind] * len(values))
        return builder.call(
            cgutils.get_or_insert_function(builder.module, shape, full_name), values
        )

    return build


def _prefetch(builder: Any, row: Any, index: Any) -> None:
    address = builder.bitcast(_address(builder, row, index), cgutils.voidptr_t)
    shape = ir.FunctionType(ir.VoidType(), [address.type, *[_INTEGER] * 3])
    function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
    builder.call(
        function, [address, _INTEGER(0), _INTEGER(2), _INTEGER(1)]
    )  # Data, to read, to L2.


for _name, _build in {
    "add": ir.IRBuilder.fadd,
    "sub": ir.IRBuilder.fsub,
    "mul": ir.IRBuilder.fmul,
    "truediv": ir.IRBuilder.fdiv,
    "pow": _intrinsic("pow"),
    "and_": ir.IRBuilder.and_,
}.items():
    _define(getattr(operator, _name), _arithmetic, _build)
    _define(getattr(operator, f"i{_name.strip('_')}"), _arithmetic, _build)
_define(operator.gt, _comparison, lambda builder, *pair: builder.fcmp_ordered(">", *pair))
_define(operator.neg, _unary, ir.IRBuilder.fneg)
_define(abs, _unary, _intrinsic("fabs"))
_define(where, _choice, ir.IRBuilder.select)
_define(operator.add, _shift, ir.IRBuilder.add)
_define(operator.sub, _shift, ir.IRBuilder.sub)
_define(operator.getitem, _read, lambda b, row, i: b.load(_address(b, row, i), align=4))
_define(operator.setitem, _write, lambda b, row, i, v: b.store(v, _address(b, row, i), align=4))
_define(prefetch, _touch, _prefetch)


@lower_cast(types.Number, _Values)
def _repeat(context: Any, builder: Any, number_kind: Any, kind: Any, number: Any) -> Any:
    empty = context.get_value_type(kind)(None)
    number = context.cast(builder, number, number_kind, kind.element)
    first = builder.insert_element(empty, number, _INTEGER(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(_INTEGER, LINE_POINTS)(None))


@lower_cast(_Values, _Values)
def _convert(context: Any, builder: Any, old: Any, new: Any, values: Any) -> Any:
    change = builder.fpext if new.element > old.element else builder.fptrunc
    return change(values, context.get_value_type(new))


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
