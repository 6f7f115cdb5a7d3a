"""The limits on what an experiment may ask for. The environment raises them; a file cannot."""

import os
from typing import NamedTuple

from modesplit.errors import InputError

MEMORY_VARIABLE, DISK_VARIABLE = "MODESPLIT_MAX_MEMORY_BYTES", "MODESPLIT_MAX_DISK_BYTES"


class InputLimit(NamedTuple):
    """The most of something that is allowed, unless the variable gives another number."""

    variable: str
    usual: int
    counted: str

    @property
    def value(self) -> int:
        return chosen(self.variable) or self.usual

    def refusal(self, subject: str) -> str:
        """The cause, and the way to raise the limit."""
        return (
            f"{subject} more than {self.value:,} {self.counted}; to allow more, set the "
            f"environment variable {self.variable}"
        )


FILE_BYTES = InputLimit("MODESPLIT_MAX_FILE_BYTES", 500_000, "bytes")
NESTING = InputLimit("MODESPLIT_MAX_NESTING", 32, "levels of nesting")
EXPANDED_BYTES = InputLimit("MODESPLIT_MAX_EXPANDED_BYTES", 2_000_000, "bytes")
MEMBERS = InputLimit("MODESPLIT_MAX_MEMBERS", 50_000, "members")
RECORDS = InputLimit("MODESPLIT_MAX_RECORDS", 10**6, "times")
STEPS = InputLimit("MODESPLIT_MAX_STEPS", 10**10, "steps")
OBSERVATIONS = InputLimit("MODESPLIT_MAX_OBSERVATIONS", 10**7, "observations")
TABLE_BYTES = InputLimit("MODESPLIT_MAX_TABLE_BYTES", 200_000_000, "bytes")


def check_substeps(key: str, count: int, steps: float) -> None:
    """Substeps count against the limit on steps, since a run has to take each of them."""
    if count > 1 and count * steps > STEPS.value:
        raise InputError(
            f"{key}: {count:.3g} substeps in each of {steps:.3g} steps make {count * steps:.3g}. "
            f"{STEPS.refusal('That is')}"
        )


def chosen(variable: str) -> int | None:
    """The number that the user has put in an environment variable, if any."""
    if not (text := os.environ.get(variable, "").strip()):
        return None
    try:
        number = int(float(text))
    except (ValueError, OverflowError):
        number = 0
    if not 0 < number < 2**62:
        raise InputError(f"{variable}: expected a number above 0, such as 64e9, got {text!r}")
    return number
