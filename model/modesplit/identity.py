"""What makes two runs the same run."""

import hashlib
import json
from pathlib import Path
from typing import Any

import numpy as np

from modesplit.driver.relevance import effective_values
from modesplit.driver.timeline import foretell
from modesplit.io.hashing import content_hash
from modesplit.settings import Settings
from modesplit.sources import hash_of_sources


def code_hash() -> str:
    """A hash of the solver's sources."""
    return hash_of_sources()


def run_key(settings: Settings) -> str:
    """A hash of the settings that have an effect, with input files' content for their names.

    Schedules count by the times that they give. A fixed dt counts by the longest step taken, since
    that step, as dt, would cut every gap in the same way.
    """
    values, timeline = effective_values(settings), foretell(settings)
    for key, times in timeline.times.items():
        values[key] = hashlib.sha256(np.array(times).tobytes()).hexdigest()
    if settings.time.courant is None:
        values["time.dt"] = timeline.longest_step
    return _hash(values)


def checkpoint_key(settings: Settings) -> str:
    """Equal for runs of the same code that differ only in where they end.

    Not if they assimilate, since the end then decides the start.
    """
    end = settings.time.end if settings.assimilation.is_on else None
    return _hash({**effective_values(settings), "time.end": end, "code": code_hash()})


def scheme_key(settings: Settings) -> str:
    """Equal for runs that differ only in their step and their output."""
    values, ignored = effective_values(settings), ("time.dt", "output.")
    return _hash({key: value for key, value in values.items() if not key.startswith(ignored)})


def _hash(values: dict[str, Any]) -> str:
    plain = {
        key: content_hash(value, key) if isinstance(value, Path) else value
        for key, value in values.items()
    }
    return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()
