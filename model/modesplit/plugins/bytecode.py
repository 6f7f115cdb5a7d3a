"""What a function's code does, apart from its file, its layout, its comments and its docstring.

The source cannot serve for this, since Python keeps none for `python -c` or for standard input.
"""

import dis
import inspect
from bisect import bisect_left
from collections.abc import Iterator
from types import CodeType
from typing import Any

# These depend on the layout, or on whether an import was compiled together with the function.
_FILLERS = frozenset({"NOP", "EXTENDED_ARG", "PUSH_NULL"})
_SYNONYMS = {"LOAD_METHOD": "LOAD_ATTR"}
_JUMPS = frozenset({*dis.hasjrel, *dis.hasjabs})
_NAMING = frozenset({*dis.hasname, *dis.haslocal, *dis.hasfree})
_STARS = inspect.CO_VARARGS | inspect.CO_VARKEYWORDS


def meaning_of(code: CodeType) -> list[Any]:
    """The arguments, the instructions and the exception handlers. Inner code is a constant."""
    bytecode = dis.Bytecode(code)
    kept = [each for each in bytecode if each.opname not in _FILLERS]
    offsets = [each.offset for each in kept]

    def operand(each: dis.Instruction) -> Any:
        if each.opcode in dis.hasconst:
            return code.co_consts[each.arg or 0]
        if each.opcode in _JUMPS:
            return bisect_left(offsets, each.argval)
        return each.argval if each.opcode in _NAMING else each.arg

    handlers = [
        [bisect_left(offsets, offset) for offset in (entry.start, entry.end, entry.target)]
        for entry in bytecode.exception_entries  # type: ignore[attr-defined]
    ]
    counts = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount
    steps = [(_SYNONYMS.get(each.opname, each.opname), operand(each)) for each in kept]
    return [counts, code.co_flags & _STARS, code.co_varnames, steps, handlers]


def global_names(code: CodeType) -> list[str]:
    """The global names that the code reads, with those of the functions inside it."""
    loads = ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_FROM_DICT_OR_GLOBALS")
    return sorted({each.argval for each in _instructions(code) if each.opname in loads})


def imported_names(code: CodeType) -> list[str]:
    """The modules that the code imports when it is called."""
    return sorted({each.argval for each in _instructions(code) if each.opname == "IMPORT_NAME"})


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)
