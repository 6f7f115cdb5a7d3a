"""The top-level statements of a Python file, with the global names that each defines and uses."""

import ast
import symtable
from collections.abc import Iterator
from dataclasses import dataclass

_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
_IMPORTS = (ast.Import, ast.ImportFrom)
# Stands for the hidden state of the `random` and `numpy.random` modules.
RANDOM_STATE = "<random state>"


@dataclass(frozen=True, eq=False)
class Statement:
    """`text` has no comments and a standard layout. `uses` includes the bodies of functions."""

    node: ast.stmt
    text: str
    defines: frozenset[str]
    uses: frozenset[str]

    @property
    def is_import(self) -> bool:
        return isinstance(self.node, _IMPORTS)

    @property
    def is_function(self) -> bool:
        return isinstance(self.node, _FUNCTIONS)

    @property
    def is_measure(self) -> bool:
        """Whether it is a function under the decorator `measure`."""
        marks = (getattr(own, "func", own) for own in getattr(self.node, "decorator_list", ()))
        return any(ast.unparse(mark).rpartition(".")[2] == "measure" for mark in marks)

    def executed(self) -> Iterator[ast.AST]:
        """The nodes that may run while the file is loaded, which a function's body does not."""
        pending: list[ast.AST] = [self.node]
        while pending:
            yield (node := pending.pop())
            if isinstance(node, _FUNCTIONS):
                pending += [*node.decorator_list, node.args]
            else:
                pending += ast.iter_child_nodes(node)


def statements_of(source: bytes) -> list[Statement]:
    """Each imported name gets a statement of its own. What never runs in a plug-in is left out."""
    return [_statement(part) for node in ast.parse(source).body for part in _parts(node)]


def borrowed_names(statement: ast.stmt) -> Iterator[str]:
    """The names that it may take from another module: by import, as attributes or as text."""
    for node in ast.walk(statement):
        if isinstance(node, ast.ImportFrom):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.Attribute):
            yield node.attr
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node.value


def _parts(node: ast.stmt) -> Iterator[ast.stmt]:
    if isinstance(node, ast.Import):
        for alias in node.names:
            # `import scipy.stats` defines the same name as `import scipy`.
            package = ast.alias(alias.name.partition(".")[0])
            yield ast.Import([alias if alias.asname else package])
    elif isinstance(node, ast.ImportFrom):
        yield from (ast.ImportFrom(node.module, [alias], node.level) for alias in node.names)
    elif isinstance(node, ast.If) and ast.unparse(node.test) == "__name__ == '__main__'":
        for inner in node.orelse:
            yield from _parts(inner)
    elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        yield node


def _statement(node: ast.stmt) -> Statement:
    text = ast.unparse(node)
    top = symtable.symtable(text, "<plug-in>", "exec")
    defines, uses, tables = set(), set(), [top]
    while tables:
        table = tables.pop()
        tables += table.get_children()
        for symbol in table.get_symbols():
            is_global = table is top or symbol.is_global()
            if is_global and (symbol.is_assigned() or symbol.is_imported()):
                defines.add(symbol.get_name())
            # The body of a class falls back on a global name until it has assigned its own.
            if symbol.is_referenced() and (is_global or isinstance(table, symtable.Class)):
                uses.add(symbol.get_name())
    words = {*uses, *borrowed_names(node)}
    if "random" in words and "default_rng" not in words:
        uses.add(RANDOM_STATE)
    return Statement(node, text, frozenset(defines), frozenset(uses))
