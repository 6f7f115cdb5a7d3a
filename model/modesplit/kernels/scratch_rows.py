"""Named scratch rows, in which a kernel keeps what it has worked out for a tile.

A layout is a named tuple. Each of its fields is a `Row`, a `Temporary`, a `Stack`, another layout,
or a tuple of these:

    class SolveRows(NamedTuple):
        pivot: Row
        ratios: Stack

Python makes room with `make_tiling(..., spare_rows=rows_needed(SolveRows, depth=levels))`, and the
kernel asks once for `rows = scratch(tile, SolveRows)`. The rows hold nothing from one tile to the
next.
"""

import operator
from collections.abc import Callable, Iterator
from functools import cache
from itertools import count
from typing import Annotated, Any, NamedTuple, TypeAlias, TypeVar, cast, get_args, get_origin

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from modesplit.kernels.rows import Row, row_at
from modesplit.kernels.tiles import Tile

Layout = TypeVar("Layout")
# A row that holds its values only until another operator is called. The temporaries of different
# layouts share their memory, so that a sweep needs less of the cache.
Temporary: TypeAlias = Annotated[Row, "temporary"]
# One row for each level or for each field, as `stack[number]`.
Stack: TypeAlias = list[Row]


class _Counts(NamedTuple):
    """The temporaries lie first, then the other single rows, and the stacks share the rest."""

    temporaries: int
    single_rows: int
    stacks: int


def rows_needed(layout: type, depth: int = 1) -> int:
    """Count the spare rows that a tiling needs for a layout.

    Parameters
    ----------
    layout
        The named tuple's class.
    depth
        The number of rows in its longest stack.

    Returns
    -------
    int
        The `spare_rows` to give to `make_tiling`.
    """
    counts = _count(layout)
    return counts.single_rows + counts.stacks * depth


def scratch(tile: Tile, layout: type[Layout]) -> Layout:
    """Lay a tile's scratch rows out. Two layouts of one tile overlap, so a kernel asks once.

    Parameters
    ----------
    tile
        The tile. Each row starts at its first point, and reaches its margin beyond both ends.
    layout
        The named tuple's class.

    Returns
    -------
    NamedTuple
        The rows. If the tiling has too few, `IndexError` is raised.
    """
    if tile.spare_rows < rows_needed(layout):
        raise IndexError(_too_few(layout))
    _, single_rows, stacks = _count(cast(type, layout))
    depth = (tile.spare_rows - single_rows) // max(stacks, 1)
    rows = [row_at(tile.scratch, tile.first_spare + n, tile.margin) for n in range(tile.spare_rows)]
    return _arrange(
        layout,
        rows.__getitem__,
        lambda number: rows[single_rows + number * depth :][:depth],
        lambda kind, parts: kind(*parts) if kind else tuple(parts),
    )


def _too_few(layout: type) -> str:
    return f"the tiling has too few spare rows for {layout.__name__}; count them with rows_needed"


def _arrange(
    layout: Any,
    row: Callable[[int], Any],
    stack: Callable[[int], Any],
    group: Callable[[Any, list[Any]], Any],
    first_lasting: int | None = None,
) -> Any:
    """Number a layout's rows and stacks, and build it from what the three functions make of them.

    `group` is given a layout's class, or None for a plain tuple, and its parts.
    """
    lasting = count(_count(layout).temporaries if first_lasting is None else first_lasting)
    stacks = count()

    def place(kind: Any, temporaries: Iterator[int]) -> Any:
        if kind == Temporary:
            return row(next(temporaries))
        if kind == Row:
            return row(next(lasting))
        if kind == Stack:
            return stack(next(stacks))
        if get_origin(kind) is tuple:
            return group(None, [place(part, temporaries) for part in get_args(kind)])
        own = count()
        return group(kind, [place(part, own) for part in kind.__annotations__.values()])

    return place(layout, count())


@cache
def _count(layout: type) -> _Counts:
    """Lasting rows are numbered from far beyond the temporaries here, to tell the two apart."""
    rows: list[int] = []
    stacks: list[int] = []
    far = 1 << 20
    _arrange(layout, rows.append, stacks.append, lambda *_: None, far)
    temporaries = len({number for number in rows if number < far})
    return _Counts(temporaries, len(set(rows)), len(stacks))


class _StackType(types.Type):
    def __init__(self, row: Any) -> None:
        self.row = row
        super().__init__(f"stack({row})")


@register_model(_StackType)
class _StackModel(models.StructModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, [("first", kind.row), ("spacing", types.intp)])


@intrinsic
def _row_of_stack(_typing: Any, stack: Any, _number: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        first, spacing = cgutils.unpack_tuple(builder, arguments[0], 2)
        return builder.gep(first, [builder.mul(arguments[1], spacing)], inbounds=True)

    return stack.row(stack, types.intp), generate


@intrinsic
def _lay_out(_typing: Any, first: Any, _spacing: Any, _depth: Any, layout: Any) -> Any:
    """The layout's named tuple, from the first row and the number of points between rows."""
    kind, stack_type = layout.instance_class, _StackType(first)

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        origin, spacing, depth, _ = arguments

        def row(number: int, start: Any = origin) -> Any:
            return builder.gep(start, [builder.mul(spacing, spacing.type(number))], inbounds=True)

        def stack(number: int) -> Any:
            before = builder.mul(builder.mul(depth, depth.type(number)), spacing)
            start = row(_count(kind).single_rows, builder.gep(origin, [before], inbounds=True))
            return stack_type, cgutils.pack_struct(builder, [start, spacing])

        def group(own: Any, parts: list[Any]) -> Any:
            whole = _tuple_type(own, [part_type for part_type, _ in parts])
            return whole, context.make_tuple(builder, whole, [value for _, value in parts])

        return _arrange(kind, lambda number: (first, row(number)), stack, group)[1]

    result = _arrange(kind, lambda _: first, lambda _: stack_type, _tuple_type)
    return result(first, types.intp, types.intp, layout), generate


def _tuple_type(kind: Any, parts: list[Any]) -> Any:
    return types.BaseTuple.from_types(parts, kind)


_INLINED = {"jit_options": {"forceinline": True, "_nrt": False}, "strict": False}


@overload(operator.getitem, **_INLINED)
def _compiled_row_of_stack(stack: Any, number: Any) -> Any:
    def implementation(stack: Any, number: Any) -> Any:
        return _row_of_stack(stack, number)

    return implementation if isinstance(stack, _StackType) else None


@overload(scratch, **_INLINED)
def _compiled_scratch(tile: Any, layout: Any) -> Any:
    kind = layout.instance_class
    fewest, message = rows_needed(kind), _too_few(kind)
    single_rows, stacks = _count(kind).single_rows, max(_count(kind).stacks, 1)

    def implementation(tile: Any, layout: Any) -> Any:
        if tile.spare_rows < fewest:
            raise IndexError(message)
        first = row_at(tile.scratch, tile.first_spare, tile.margin)
        depth = (tile.spare_rows - single_rows) // stacks
        return _lay_out(first, tile.scratch.shape[1], depth, layout)

    return implementation
