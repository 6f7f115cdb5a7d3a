"""Which code made which part of a run. A run that resumes after an upgrade has several parts."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from modesplit.system import first_release

# The attribute of a member file, and the variable of a comparison, that says so.
CODE_HISTORY = "code_history"


class Code(NamedTuple):
    """A state of the package: its version, and the hash of its sources."""

    version: str
    hash: str

    def __str__(self) -> str:
        commit = f" of commit {first_release.COMMIT}" * (self.hash == first_release.CODE_HASH)
        return f"modesplit {self.version}{commit} (code {self.hash})"


RELEASED_CODE = Code(first_release.VERSION, first_release.CODE_HASH)


class Part(NamedTuple):
    """The code that took a run's steps from `start`, in seconds, until the next part."""

    start: float
    code: Code


def continued(parts: Sequence[Part], time: float, code: Code) -> list[Part]:
    """The parts of a run that this code takes up at this time."""
    return [*parts] if parts and parts[-1].code == code else [*parts, Part(time, code)]


def describe_parts(parts: Sequence[Part]) -> str:
    """One clause for each part, or only the code if there is one."""
    if len(parts) == 1:
        return str(parts[0].code)
    return "; ".join(f"from t = {start:.10g} s, {code}" for start, code in parts)


def parts_of_checkpoint(header: Mapping[str, Any]) -> list[Part]:
    """Only the first release wrote headers that name no code."""
    stored = header.get("parts", [(0.0, RELEASED_CODE)])
    return [Part(start, Code(*code)) for start, code in stored]


def code_history_of(attributes: Mapping[Any, Any]) -> str:
    """What a member file's attributes say of the code that made it."""
    whole = Code(attributes.get("version", ""), attributes.get("code_hash", ""))
    return str(attributes.get(CODE_HISTORY, whole))
