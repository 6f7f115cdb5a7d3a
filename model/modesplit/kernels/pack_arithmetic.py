"""What can be computed from packs. Each function gives what it gives for single numbers."""

import math
import operator
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from modesplit.kernels.pack_types import Mask, Values, common_mask, common_values, define, typed
from modesplit.system.aligned_memory import LINE_POINTS

_MOST_ARGUMENTS = 4  # Of `min` and `max`.
_COMPARISONS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}


def where(condition: Any, chosen: Any, otherwise: Any) -> Any:
    """A choice for each point. Both sides are evaluated."""
    return chosen if condition else otherwise


def _alike(pack: type, count: int) -> Any:
    """The typer of a function whose `count` arguments and whose result are all of one type."""
    common = common_mask if pack is Mask else common_values
    return typed(*[pack] * count)(lambda *kinds: (kind := common(*kinds)) and [kind] * (count + 1))


@typed(Values, Values)
def _comparison(first: Any, second: Any) -> Any:
    return (kind := common_values(first, second)) and (Mask(kind.element), kind, kind)


@typed(Mask, Values, Values)
def _choice(condition: Any, chosen: Any, otherwise: Any) -> Any:
    """A choice between two plain numbers takes the precision of the values that were compared."""
    kind = common_values(chosen, otherwise)
    if isinstance(condition, Mask):
        kind = kind or common_values(Values(condition.element), chosen, otherwise)
    elif not isinstance(condition, types.Boolean):
        return None
    return kind and (kind, Mask(kind.element), kind, kind)


def _intrinsic(name: str, builder: Any, *values: Any) -> Any:
    kind = values[0].type
    full_name = f"llvm.{name}.v{LINE_POINTS}{kind.element.intrinsic_name}"
    shape = ir.FunctionType(kind, [kind] * len(values))
    return builder.call(cgutils.get_or_insert_function(builder.module, shape, full_name), values)


def _compare(symbol: str, builder: Any, first: Any, second: Any) -> Any:
    """NaN is unequal to everything, and fails every other comparison."""
    compare = builder.fcmp_unordered if symbol == "!=" else builder.fcmp_ordered
    return compare(symbol, first, second)


def _python_extreme(symbol: str, builder: Any, *values: Any) -> Any:
    """Python keeps the first value unless a later one beats it, and so can drop a NaN."""
    return reduce(
        lambda best, new: builder.select(_compare(symbol, builder, new, best), new, best), values
    )


def _numpy_extreme(symbol: str, builder: Any, first: Any, second: Any) -> Any:
    """NumPy gives NaN if either value is NaN."""
    is_nan = _compare("!=", builder, first, first)
    keeps_first = builder.or_(_compare(symbol, builder, first, second), is_nan)
    return builder.select(keeps_first, first, second)


def _define_all(typer: Any, builds: dict[tuple[Any, ...], Callable[..., Any]]) -> None:
    for functions, build in builds.items():
        for function in functions:
            define(function, typer, build)


_define_all(
    _alike(Values, 1),
    {
        (operator.neg,): ir.IRBuilder.fneg,
        (abs, math.fabs, np.abs, np.fabs): partial(_intrinsic, "fabs"),
        (math.sqrt, np.sqrt): partial(_intrinsic, "sqrt"),
        (math.exp, np.exp): partial(_intrinsic, "exp"),
    },
)
_define_all(
    _alike(Values, 2),
    {
        (operator.add, operator.iadd): ir.IRBuilder.fadd,
        (operator.sub, operator.isub): ir.IRBuilder.fsub,
        (operator.mul, operator.imul): ir.IRBuilder.fmul,
        (operator.truediv, operator.itruediv): ir.IRBuilder.fdiv,
        (operator.pow, operator.ipow): partial(_intrinsic, "pow"),
        (np.minimum,): partial(_numpy_extreme, "<"),
        (np.maximum,): partial(_numpy_extreme, ">"),
    },
)
_define_all(
    _alike(Mask, 2),
    {
        (operator.and_, operator.iand): ir.IRBuilder.and_,
        (operator.or_, operator.ior): ir.IRBuilder.or_,
        (operator.xor, operator.ixor): ir.IRBuilder.xor,
    },
)
for _count in range(2, _MOST_ARGUMENTS + 1):
    define(min, _alike(Values, _count), partial(_python_extreme, "<"))
    define(max, _alike(Values, _count), partial(_python_extreme, ">"))
for _name, _symbol in {
    "lt": "<",
    "le": "<=",
    "gt": ">",
    "ge": ">=",
    "eq": "==",
    "ne": "!=",
}.items():
    define(getattr(operator, _name), _comparison, partial(_compare, _symbol))
define(operator.invert, _alike(Mask, 1), ir.IRBuilder.not_)
define(where, _choice, ir.IRBuilder.select)
