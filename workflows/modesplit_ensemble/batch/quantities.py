"""Times, sizes and commands, written as batch systems' users write them."""

import math
import re
import shlex

from modesplit.settings.units import Units

MEBIBYTE = 2**20
_CLOCK = re.compile(r"(\d+):([0-5]\d):([0-5]\d)")
_DAYS_AND_CLOCK = re.compile(r"(\d+)-(\d\d?)(?::([0-5]\d))?(?::([0-5]\d))?")
_SIZE = re.compile(r"(\d+\.?\d*)\s*([KMGT])(?:i?B)?", re.IGNORECASE)


def read_seconds(value: object) -> int:
    """A time. 90 and 1:30 are refused, since Slurm, PBS and people each read them differently."""
    text = str(value).strip()
    if match := _CLOCK.fullmatch(text) or _DAYS_AND_CLOCK.fullmatch(text):
        parts = [int(part or 0) for part in reversed(match.groups())]
        seconds = sum(part * unit for part, unit in zip(parts, (1, 60, 3600, 86400), strict=False))
    elif re.fullmatch(r"[\d.]+\s*(s|sec|second|min|minute|h|hr|hour|d|day|week)s?", text):
        seconds = math.ceil(Units("s").read(re.sub(r"(?<=[a-z])s$", "", text)))
    else:
        raise ValueError(f"expected a time such as 02:30:00, 1-12:00:00 or '90 min', got {value!r}")
    if not seconds:
        raise ValueError(f"must be above 0, got {value!r}")
    return seconds


def slurm_time(text: str) -> str:
    """One of Slurm's times, as `read_seconds` takes it. 90 and 1:30 both start with minutes."""
    match = re.fullmatch(r"(?:(\d+)-)?(\d+(?::\d+){0,2})", text.strip())
    if not match:
        return text
    parts = [int(part) for part in match[2].split(":")]
    units = (3600, 60, 1) if match[1] or len(parts) == 3 else (60, 1)
    seconds = sum(part * unit for part, unit in zip(parts, units, strict=False))
    return as_clock(int(match[1] or 0) * 86400 + seconds)


def read_bytes(value: object) -> int:
    """A size, rounded up to whole mebibytes. G, GB and GiB are all 2³⁰, as in Slurm and PBS."""
    match = _SIZE.fullmatch(str(value).strip())
    if not (match and float(match[1])):
        raise ValueError(f"expected a size with its unit, such as 64G or 500M, got {value!r}")
    size = float(match[1]) * 1024 ** ("KMGT".index(match[2].upper()) + 1)
    return math.ceil(size / MEBIBYTE) * MEBIBYTE


def read_words(value: object) -> tuple[str, ...]:
    """A command line, split as a shell would split it."""
    if isinstance(value, list) and all(isinstance(part, str) for part in value):
        value = " ".join(value)
    if not isinstance(value, str):
        raise ValueError(f"expected text, got {value!r}")
    try:
        words = shlex.split(value)
    except ValueError as error:
        raise ValueError(f"{str(error).lower()} in {value!r}") from error
    if not words:
        raise ValueError("must not be empty")
    return tuple(words)


def as_clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def as_size(size: int) -> str:
    """Whole gibibytes as 64G, and others as 500M."""
    mebibytes = size // MEBIBYTE
    return f"{mebibytes}M" if mebibytes % 1024 else f"{mebibytes // 1024}G"
