"""Machine code for passes, by way of LLVM's text form.

The formulas depend on the settings and are many, and this compiles each in milliseconds, where
Numba takes seconds. Every function has the same arguments: a table of addresses, a list of words
that says which of them to use, and numbers.
"""

import ctypes
from collections.abc import Callable, Iterator
from functools import cache
from itertools import count

from llvmlite import binding

from modesplit.adjoint.calculus.listing import Instruction

_HEAD = "define void @{name}(ptr %addresses, ptr %words, ptr %numbers) {{\nentry:\n"
_names = (f"pass{number}" for number in count())
_OPERATIONS = {
    "add": "{v} = fadd contract {T} {a}, {b}",
    "multiply": "{v} = fmul contract {T} {a}, {b}",
    "root": "{v} = call {T} @llvm.sqrt.{suffix}({T} {a})",
    "inverse": """{v}.zero = fcmp oeq {T} {a}, zeroinitializer
        {v}.plain = fdiv {T} splat (double 1.0), {a}
        {v} = select {B} {v}.zero, {T} zeroinitializer, {T} {v}.plain""",
    "sign": """{v}.above = fcmp ogt {T} {a}, zeroinitializer
        {v}.below = fcmp olt {T} {a}, zeroinitializer
        {v}.low = select {B} {v}.below, {T} splat (double -1.0), {T} zeroinitializer
        {v} = select {B} {v}.above, {T} splat (double 1.0), {T} {v}.low""",
}


@cache
def loop(instructions: tuple[Instruction, ...], first: int, last: int, width: int) -> int:
    """The address of a loop over some points, `width` at a time. Its words pick its rows."""
    kinds = {"T": f"<{width} x double>", "B": f"<{width} x i1>", "suffix": f"v{width}f64"}
    vector = kinds["T"]
    rows = sorted({each[1] for each in instructions if each[0] in ("read", "write")})
    before, body = [line for row in rows for line in _address(f"%row{row}", row)], []
    for place, (operation, *operands) in enumerate(instructions):
        own = f"%v{place}"
        if operation == "number":
            before += [
                f"{own}.at = getelementptr double, ptr %numbers, i64 {operands[0]}",
                f"{own}.one = load <1 x double>, ptr {own}.at, align 8",
                f"{own} = shufflevector <1 x double> {own}.one, <1 x double> poison, "
                f"<{width} x i32> zeroinitializer",
            ]
        elif operation == "read":
            body += [
                f"{own}.here = getelementptr double, ptr %row{operands[0]}, i64 %i",
                f"{own}.at = getelementptr double, ptr {own}.here, i64 {operands[1]}",
                f"{own} = load {vector}, ptr {own}.at, align 8",
            ]
        elif operation == "write":
            body += [
                f"{own}.at = getelementptr double, ptr %row{operands[0]}, i64 %i",
                f"store {vector} %v{operands[1]}, ptr {own}.at, align 8",
            ]
        else:
            first_operand, last_operand = f"%v{operands[0]}", f"%v{operands[-1]}"
            body.append(
                _OPERATIONS[operation].format(v=own, a=first_operand, b=last_operand, **kinds)
            )
    root = f"declare {vector} @llvm.sqrt.{kinds['suffix']}({vector})"
    return _compile(before, body, str(first), str(last), width, root)


@cache
def copier() -> int:
    """Copies points within a row. Its words pick the row, then the address of pairs of a target
    and a source, and then give their count."""
    before = [*_address("%row", 0), *_address("%pairs", 1), *_word("%count", "%words", "2")]
    body = [
        "%pair = getelementptr [2 x i64], ptr %pairs, i64 %i",
        *_word("%target", "%pair", "0"),
        *_word("%source", "%pair", "1"),
        "%from = getelementptr double, ptr %row, i64 %source",
        "%to = getelementptr double, ptr %row, i64 %target",
        "%value = load double, ptr %from",
        "store double %value, ptr %to",
    ]
    return _compile(before, body, "0", "%count", 1)


@cache
def runner() -> Callable[[int, int], None]:
    """`run(addresses, words)`. The words are a count, and that many calls: the addresses of a
    function, of its words and of its numbers."""
    body = [
        "%call = getelementptr [3 x i64], ptr %calls, i64 %i",
        *(line for n in range(3) for line in _word(f"%part{n}", "%call", str(n), "ptr")),
        "call void %part0(ptr %addresses, ptr %part1, ptr %part2)",
    ]
    before = [*_word("%count", "%words", "0"), "%calls = getelementptr i64, ptr %words, i64 1"]
    kind = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p)
    return kind(_compile(before, body, "0", "%count", 1))


def _word(name: str, table: str, index: str, kind: str = "i64") -> Iterator[str]:
    yield f"{name}.at = getelementptr i64, ptr {table}, i64 {index}"
    yield f"{name} = load {kind}, ptr {name}.at"


def _address(name: str, word: int) -> Iterator[str]:
    yield from _word(f"{name}.slot", "%words", str(word))
    yield from _word(name, "%addresses", f"{name}.slot", "ptr")


def _compile(
    before: list[str], body: list[str], first: str, last: str, step: int, declared: str = ""
) -> int:
    """A function with one loop, which runs at least once."""
    name = next(_names)
    lines = [
        declared,
        _HEAD.format(name=name),
        *before,
        "br label %loop\nloop:",
        f"%i = phi i64 [{first}, %entry], [%next, %loop]",
        *body,
        f"%next = add nsw i64 %i, {step}",
        f"%more = icmp slt i64 %next, {last}",
        "br i1 %more, label %loop, label %done\ndone:\nret void\n}",
    ]
    engine = _engine()
    engine.add_module(binding.parse_assembly("\n".join(lines)))
    engine.finalize_object()
    return int(engine.get_function_address(name))


@cache
def _engine() -> binding.ExecutionEngine:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine(
        binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten(), opt=2, jit=True
    )
    return binding.create_mcjit_compiler(binding.parse_assembly(""), machine)
