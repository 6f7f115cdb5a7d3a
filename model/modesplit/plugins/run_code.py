"""The part of a plug-in's code that can change a run, which leaves out its measures.

A member's id covers this part. It holds the schemes and the cases, every statement that defines a
name which they use, and every statement that might alter such an object while the file is loaded.
A doubtful statement is kept, since a needless rerun does less harm than a stale result.
"""

import ast
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from numbers import Number
from pathlib import PurePath
from types import FunctionType, ModuleType
from typing import Any

from modesplit.plugins.statements import Statement, borrowed_names, statements_of

# With these, code can reach a global without naming it.
_INDIRECT_NAMES = frozenset({"globals", "locals", "vars", "eval", "exec"})
_INDIRECT_ATTRIBUTES = frozenset({"modules", "__globals__", "__subclasses__", "f_globals"})
_ACTIONS = (ast.Call, ast.AugAssign, ast.ClassDef, ast.For, ast.With, ast.comprehension)


def run_code_of_file(source: bytes, namespace: Mapping[str, Any], roots: Collection[str]) -> str:
    """`namespace` is that of the loaded file, and `roots` are its names for schemes and cases."""
    return _File(statements_of(source), namespace).code_behind(roots)


def run_code_of_package(sources: Mapping[str, bytes], roots: Collection[str]) -> str:
    """All of its files, but for the measures and what only they use in their own file."""
    files, parts = {}, {name: repr(source) for name, source in sources.items()}
    for name, source in sources.items():
        with suppress(SyntaxError, ValueError):
            files[name] = _File(statements_of(source), {})
    measures = {name for file in files.values() for name in file.measures}
    for name, file in files.items():
        elsewhere = set(roots).union(*(own.borrowed for own in files.values() if own is not file))
        private = set() if "*" in elsewhere else file.reached_from(file.measures) - elsewhere
        parts[name] = file.code_behind(file.definitions.keys() - private - measures)
    return repr(sorted((name, code) for name, code in parts.items() if code))


class _File:
    def __init__(self, statements: list[Statement], namespace: Mapping[str, Any]) -> None:
        self._statements, self._namespace = statements, namespace
        self.borrowed = {name for own in statements for name in borrowed_names(own.node)}
        self.measures = {name for own in statements if own.is_measure for name in own.defines}
        definitions = defaultdict(list)
        for statement in statements:
            for name in statement.defines:
                definitions[name].append(statement)
        self.definitions = dict(definitions)

    def code_behind(self, roots: Collection[str]) -> str:
        kept = self._kept(roots)
        if any(map(_is_indirect, kept)):
            kept |= self._kept(self.definitions.keys() - self.measures)
        # An import may be moved or repeated, as long as its name means nothing else.
        imports = {own for own in kept if own.is_import and self._is_sole_definition(own)}
        others = [own.text for own in self._statements if own in kept and own not in imports]
        return "\n".join([*sorted({own.text for own in imports}), *others])

    def reached_from(self, names: Iterable[str]) -> set[str]:
        """These names, those that their definitions use, and so on."""
        reached, pending = set(), list(names)
        while pending:
            if (name := pending.pop()) not in reached:
                reached.add(name)
                pending += [used for own in self.definitions.get(name, ()) for used in own.uses]
        return reached

    def _kept(self, roots: Collection[str]) -> set[Statement]:
        needed, kept = set(roots), set[Statement]()
        while new := [s for s in self._statements if s not in kept and self._bears_on(s, needed)]:
            kept.update(new)
            needed.update(*(own.uses | own.defines for own in new))
        return kept

    def _bears_on(self, statement: Statement, needed: set[str]) -> bool:
        if statement.defines & needed:
            return True
        nodes = list(statement.executed())
        if any(self._has_wide_effect(node, needed) for node in nodes):
            return True
        if not any(map(_may_alter, nodes)):
            return False
        named = {node.id for node in nodes if isinstance(node, ast.Name)}
        handled = self.reached_from(named if statement.is_function else named | statement.uses)
        if not statement.is_function and _is_indirect(statement):
            return True
        # A function that is called here may assign a global, or reach one indirectly.
        called = [own for name in handled for own in self.definitions.get(name, ())]
        if any(map(_is_indirect, called)):
            return True
        return not all(map(self._is_constant, handled & needed))

    def _has_wide_effect(self, node: ast.AST, needed: set[str]) -> bool:
        """Whether it is there for its effect, and on more than data that no run needs."""
        if isinstance(node, ast.alias):
            return node.name == "*"
        if not (isinstance(node, ast.Expr) or _is_store_into(node)):
            return False
        target = node
        while isinstance(target, ast.Expr | ast.Attribute | ast.Subscript | ast.Call):
            target = target.func if isinstance(target, ast.Call) else target.value
        if not isinstance(target, ast.Name):
            return not isinstance(target, ast.Constant)
        own = self.definitions.get(target.id, [])
        if not own:
            return target.id != "print"
        return target.id in needed or any(
            each.is_import or (each.is_function and not each.is_measure) for each in own
        )

    def _is_sole_definition(self, statement: Statement) -> bool:
        texts = {own.text for name in statement.defines for own in self.definitions[name]}
        return len(texts) == 1

    def _is_constant(self, name: str) -> bool:
        """Whether using the object cannot alter it."""
        if name not in self.definitions:
            return name.isidentifier()  # Python's own, unless it stands for hidden state.
        first, value = self.definitions[name][0], self._namespace.get(name)
        if not self._is_sole_definition(first):
            return False
        if first.is_import:
            return callable(value) or _is_immutable(value)
        if first.is_function:
            return first.defines == {name} and _is_immutable(value)
        return name in self._namespace and _is_immutable(value)


def _is_immutable(value: object) -> bool:
    if isinstance(value, tuple | frozenset):
        return all(map(_is_immutable, value))
    if isinstance(value, FunctionType):
        state = vars(value) or value.__closure__ or value.__kwdefaults__
        return not state and _is_immutable(value.__defaults__)
    return isinstance(value, Number | str | bytes | PurePath | ModuleType | None)


def _is_store_into(node: ast.AST) -> bool:
    return isinstance(node, ast.Attribute | ast.Subscript) and not isinstance(node.ctx, ast.Load)


def _may_alter(node: ast.AST) -> bool:
    decorated = bool(getattr(node, "decorator_list", None))
    return decorated or isinstance(node, _ACTIONS) or _is_store_into(node)


def _is_indirect(statement: Statement) -> bool:
    attributes = {n.attr for n in ast.walk(statement.node) if isinstance(n, ast.Attribute)}
    return bool(statement.uses & _INDIRECT_NAMES or attributes & _INDIRECT_ATTRIBUTES)
