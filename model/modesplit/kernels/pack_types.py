"""Numba's types for a pack of values and a pack of truths, and how numbers become packs."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, lower_cast, models, register_model

from modesplit.system.aligned_memory import LINE_POINTS

INTEGER = ir.IntType(32)


class Values(types.Type):
    """Eight numbers of one precision."""

    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"{type(self).__name__}({element})")

    def unify(self, _typing: Any, other: Any) -> Any:
        return common_values(self, other)

    def can_convert_from(self, _typing: Any, other: Any) -> Any:
        return Conversion.safe if common_values(self, other) == self else None


class Mask(types.Type):
    """Eight truths. `element` is the precision of the values that were compared."""

    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"{type(self).__name__}({element})")

    def unify(self, _typing: Any, other: Any) -> Any:
        return common_mask(self, other)

    def can_convert_from(self, _typing: Any, other: Any) -> Any:
        return Conversion.safe if common_mask(self, other) == self else None


@register_model(Values)
@register_model(Mask)
class _PackModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        element = types.boolean if isinstance(kind, Mask) else kind.element
        vector = ir.VectorType(manager.lookup(element).get_value_type(), LINE_POINTS)
        super().__init__(manager, kind, vector)


def common_values(*kinds: Any) -> Any:
    """The type in which packs and numbers meet, or None if there is no pack of numbers."""
    return _common(Values, types.Number, kinds)


def common_mask(*kinds: Any) -> Any:
    """The type in which masks and booleans meet, or None if there is no mask."""
    return _common(Mask, types.Boolean, kinds)


def _common(pack: Any, scalar: Any, kinds: tuple[Any, ...]) -> Any:
    elements = [kind.element for kind in kinds if isinstance(kind, pack)]
    if not elements or not all(isinstance(kind, pack | scalar) for kind in kinds):
        return None
    return pack(max(elements))


def define(function: Any, typer: Any, build: Callable[..., Any]) -> None:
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


def typed(*classes: Any) -> Callable[[Any], Any]:
    """Note the classes of the types into which a typer turns its arguments."""

    def mark(typer: Any) -> Any:
        typer.classes = classes
        return typer

    return mark


@lower_cast(types.Number, Values)
@lower_cast(types.Boolean, Mask)
def _repeat(context: Any, builder: Any, scalar_kind: Any, kind: Any, scalar: Any) -> Any:
    empty = context.get_value_type(kind)(None)
    if isinstance(kind, Values):
        scalar = context.cast(builder, scalar, scalar_kind, kind.element)
    first = builder.insert_element(empty, scalar, INTEGER(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(INTEGER, LINE_POINTS)(None))


@lower_cast(Values, Values)
def _convert(context: Any, builder: Any, old: Any, new: Any, values: Any) -> Any:
    change = builder.fpext if new.element > old.element else builder.fptrunc
    return change(values, context.get_value_type(new))


@lower_cast(Mask, Mask)
def _keep(_context: Any, _builder: Any, _old: Any, _new: Any, mask: Any) -> Any:
    return mask
