"""Experiment files as plain dictionaries, read as YAML 1.2."""

import codecs
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.constructor import DuplicateKeyError
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from modesplit.errors import InputError, nearest

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKED_ENCODINGS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}


def read_document(path: str | Path) -> dict[str, Any]:
    """The keys and values of an experiment file, not yet validated."""
    path = Path(path)
    document = _parse(_read_text(path), str(path))
    if not isinstance(document, dict):
        found = "nothing" if document is None else repr(document)[:60]
        raise InputError(f"{path}: expected keys with values, such as 'case: ocean', found {found}")
    return document


def parse_value(text: str) -> Any:
    """A value typed on the command line, read as it would be in a file."""
    return _parse(text, repr(text))


def with_value(document: Mapping[str, Any], dotted_key: str, value: Any) -> dict[str, Any]:
    """A copy of the document with one setting replaced."""
    key, dot, rest = dotted_key.partition(".")
    if not dot:
        return {**document, key: value}
    section = document.get(key)
    if not isinstance(section, Mapping | None):
        raise InputError(
            f"{dotted_key}: cannot be set, because {key} is {section!r}, not a section"
        )
    return {**document, key: with_value(section or {}, rest, value)}


def _read_text(path: Path) -> str:
    try:
        content = path.read_bytes()
    except FileNotFoundError as error:
        match = nearest(path.name, (other.name for other in path.parent.glob("*.y*ml")))
        hint = f"; did you mean '{path.with_name(match)}'?" if match else ""
        raise InputError(f"{path}: no such file{hint}") from error
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    marked = (name for marks, name in _MARKED_ENCODINGS.items() if content.startswith(marks))
    encoding = next(marked, "utf-8-sig")
    try:
        # Text pasted from a web page has no-break spaces, which YAML takes for letters.
        return content.decode(encoding).replace("\N{NO-BREAK SPACE}", " ")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}: line {line}: byte {error.object[error.start]:#x} is not valid text; "
            "save the file as UTF-8"
        ) from error


def _parse(text: str, source: str) -> Any:
    try:
        return YAML(typ="safe", pure=True).load(text)
    except MarkedYAMLError as error:
        raise InputError(f"{source}: {_describe(error)}") from error
    except (YAMLError, ValueError, TypeError, RecursionError) as error:
        raise InputError(f"{source}: not valid YAML: {str(error).splitlines()[0]}") from error


def _describe(error: MarkedYAMLError) -> str:
    problem = str(error.problem)
    if isinstance(error, DuplicateKeyError):
        problem = f"{problem.partition(' with value')[0]}; keep only one"
    elif "'\\t'" in problem:
        problem = "found a tab; use spaces"
    elif error.context and error.context_mark:
        problem += f" ({error.context} from line {error.context_mark.line + 1})"
    return f"line {error.problem_mark.line + 1}: {problem}"
