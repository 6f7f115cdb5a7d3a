"""YAML 1.2, and so JSON, as plain values with the line of each key. No tag can run code."""

import re
from itertools import pairwise
from typing import Any, NamedTuple

from ruamel.yaml import YAML
from ruamel.yaml.composer import Composer
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode
from ruamel.yaml.reader import ReaderError

from modesplit.errors import InputError
from modesplit.system.input_limits import EXPANDED_BYTES, NESTING

_TAG = "tag:yaml.org,2002:"
_TEXT = {_TAG + name for name in ("str", "timestamp", "value", "merge")}
_PLAIN = _TEXT | {_TAG + name for name in ("null", "bool", "int", "float", "seq", "map")}
_BYTES_AROUND_A_VALUE = 4
_TAB_IN_INDENTATION = re.compile(r" *\t\s*[^\s#]")


class Parsed(NamedTuple):
    """`lines` is by dotted key, without positions in lists. `problems` did not stop the reading."""

    value: Any
    lines: dict[str, int]
    problems: list[str]


def parse(text: str) -> Parsed:
    """Raises an `InputError`, whose lines start with "line N", if there is no value to give."""
    tabs = _indenting_tabs(text)
    if tabs and re.search(r"^ +[^\s#]", text, re.MULTILINE):
        raise InputError.listing(None, tabs)  # Which lines belong together would be a guess.
    yaml = YAML(typ="safe", pure=True)
    yaml.Composer = _ShallowComposer
    builder = _Builder(yaml, tabs)
    try:
        root = yaml.compose(text.replace("\t", " "))
        return Parsed(root and builder.build(root, "", 0), builder.lines, [*builder.problems])
    except MarkedYAMLError as error:
        problem = _describe(error)
    except ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        problem = f"line {line}: found the control character {error.character:#x}; remove it"
    except InputError as error:
        problem = str(error)
    except (YAMLError, ValueError, AssertionError, OverflowError, RecursionError) as error:
        problem = f"not valid YAML: {error}".splitlines()[0]
    raise InputError.listing(None, [*builder.problems, problem])


def _indenting_tabs(text: str) -> list[str]:
    """Any other tab is white space, as are all in JSON."""
    if text.lstrip().startswith("{"):
        return []
    numbers = [n for n, line in enumerate(text.split("\n"), 1) if _TAB_IN_INDENTATION.match(line)]
    return [f"line {number}: found a tab; indent with spaces" for number in numbers]


def _describe(error: MarkedYAMLError) -> str:
    problem = str(error.problem)
    if "mapping values are not allowed" in problem:
        problem += "; check the indentation, and that each key's colon has a space after it"
    elif error.context and error.context_mark:
        problem += f" ({error.context} from line {error.context_mark.line + 1})"
    return f"line {error.problem_mark.line + 1}: {problem}"


class _ShallowComposer(Composer):
    """Stops at once in a file that nests too deeply, which would take minutes to scan."""

    _level = 0

    def __init__(self, loader: Any = None) -> None:
        super().__init__(loader)
        self.warn_double_anchors = False

    def compose_node(self, parent: Any, index: Any) -> Any:
        if self._level > NESTING.value:
            raise InputError(f"line {_line(parent)}: {NESTING.refusal('there are')}")
        self._level += 1
        node = super().compose_node(parent, index)
        self._level -= 1
        return node


class _Builder:
    """Writes out every alias, within the ceilings, and notes what a reader would pass over."""

    def __init__(self, yaml: YAML, problems: list[str]) -> None:
        self._yaml = yaml
        self._room, self._deepest = EXPANDED_BYTES.value, NESTING.value
        self.lines: dict[str, int] = {}
        self.problems = dict.fromkeys(problems)

    def build(self, node: Node, key: str, depth: int) -> Any:
        self._room -= _BYTES_AROUND_A_VALUE + len(node.value)
        if self._room < 0:
            raise _refusal(node, key, EXPANDED_BYTES.refusal("its aliases expand the file to"))
        if depth > self._deepest:
            raise _refusal(node, key, NESTING.refusal("its aliases make"))
        if node.tag not in _PLAIN:
            tag = str(node.tag).replace(_TAG, "!!")
            raise _refusal(node, key, f"the tag {tag} is not allowed; write a plain value")
        if isinstance(node, MappingNode):
            return self._mapping(node, key, depth + 1)
        if isinstance(node, SequenceNode):
            return [self.build(item, key, depth + 1) for item in _items(node)]
        return self._scalar(node, key)

    def _scalar(self, node: Node, key: str) -> Any:
        try:
            if node.tag not in _TEXT:
                return self._yaml.constructor.construct_object(node, deep=True)
            # JSON escapes some characters in two halves.
            text = node.value.encode("utf-16", "surrogatepass").decode("utf-16")
        except (ValueError, LookupError):
            raise _refusal(node, key, f"cannot read {node.value[:40]!r}") from None
        if "\0" in text:
            raise _refusal(node, key, "text cannot hold a zero character")
        return text

    def _mapping(self, node: Node, outer: str, depth: int) -> dict[Any, Any]:
        own: dict[Any, Any] = {}
        merged: dict[Any, Any] = {}
        lines: dict[Any, int] = {}
        for name_node, value_node in _pairs(node):
            if not isinstance(name_node, ScalarNode):
                raise _refusal(name_node, outer, "a key must be a word")
            if name_node.tag == _TAG + "merge":
                merged = self._merged(value_node, outer, depth) | merged
                continue
            name = self.build(name_node, outer, depth)
            key = f"{outer}.{name}" if outer else str(name)
            if name in own:
                cause = f"is repeated from line {lines[name]}; keep only one"
                self.problems[str(_refusal(name_node, key, cause))] = None
                continue
            lines[name] = self.lines[key] = _line(name_node)
            own[name] = self.build(value_node, key, depth)
        return merged | own

    def _merged(self, node: Node, key: str, depth: int) -> dict[Any, Any]:
        given = self.build(node, key, depth)
        parts = given if isinstance(given, list) else [given]
        if not all(isinstance(part, dict) for part in parts):
            raise _refusal(node, key, "<< takes keys with values")
        return {name: value for part in reversed(parts) for name, value in part.items()}


def _pairs(mapping: Node) -> list[tuple[Node, Node]]:
    """In {gamma: 0,1} the comma ends the value. Joined again, its setting can refuse it."""
    pairs: list[tuple[Node, Node]] = []
    for name, value in mapping.value:
        if pairs and value.value == "" and _is_cut_number(pairs[-1][1], name):
            pairs[-1] = pairs[-1][0], _joined(pairs[-1][1], name)
        else:
            pairs.append((name, value))
    return pairs


def _items(sequence: Node) -> list[Node]:
    """[0,1,2] is three values, but [0,1, 0,2], [0,05] and [1,5 h] may have decimal commas."""
    nodes = sequence.value
    spaced = any(b.start_mark.index > a.end_mark.index + 1 for a, b in pairwise(nodes))
    items: list[Node] = []
    for node in nodes:
        cut = items and _is_cut_number(items[-1], node)
        if cut and (spaced or not re.fullmatch(r"0|[1-9]\d*", node.value)):
            items[-1] = _joined(items[-1], node)
        else:
            items.append(node)
    return items


def _is_cut_number(left: Node, right: Node) -> bool:
    return bool(
        all(isinstance(node, ScalarNode) and not node.style for node in (left, right))
        and right.start_mark.index == left.end_mark.index + 1
        and right.start_mark.line == left.end_mark.line
        and re.fullmatch(r"[-+]?\d+,\d[^.]*", f"{left.value},{right.value}")
    )


def _joined(left: Node, right: Node) -> Node:
    return ScalarNode(_TAG + "str", f"{left.value},{right.value}", left.start_mark, right.end_mark)


def _refusal(node: Node, key: str, cause: str) -> InputError:
    return InputError(": ".join(filter(None, [f"line {_line(node)}", key[:80], cause])))


def _line(node: Node) -> int:
    return int(node.start_mark.line) + 1
