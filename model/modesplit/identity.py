"""What makes two runs the same run."""

import hashlib
import json
from functools import lru_cache
from pathlib import Path
from typing import Any

from modesplit.errors import InputError
from modesplit.settings import Settings, fields_of
from modesplit.sources import hash_of_sources


def code_hash() -> str:
    """A hash of the solver's sources."""
    return hash_of_sources()


def run_key(settings: Settings) -> str:
    """A hash of the settings that have an effect, with input files' content for their names."""
    ignored = {"name", "output.directory", *_without_effect(settings)}
    values: dict[str, Any] = {}
    for key, _ in fields_of(settings):
        value = settings.value(key)
        if key not in ignored and not hasattr(value, "model_dump"):
            values[key] = _file_hash(value, key) if isinstance(value, Path) else value
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()


def _without_effect(settings: Settings) -> set[str]:
    time, surface = settings.time, settings.free_surface
    split = surface.method == "split_explicit"
    effective = {
        "time.gamma": time.filter != "none",
        "time.alpha": time.filter == "raw",
        "free_surface.substeps": split,
        "free_surface.substepper": split,
        "free_surface.averaging": split,
        "free_surface.power_law_r": split and surface.averaging == "power_law",
        "free_surface.boxcar_width": split and surface.averaging == "boxcar",
    }
    return {key for key, has_effect in effective.items() if not has_effect}


def _file_hash(path: Path, key: str) -> str:
    try:
        status = path.stat()
        return _content_hash(path, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    except OSError as error:
        raise InputError(f"{path} ({key}): cannot be read: {error.strerror}") from error


@lru_cache(maxsize=256)
def _content_hash(path: Path, *_stamp: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
