"""What makes two runs the same run.

No key depends on the package's source text or on where its modules lie. With `as_released`, a key
is the one that the first release gave, for which a plug-in counted with all of its text.
"""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from modesplit.configuration.relevance import default_values, effective_values
from modesplit.configuration.resolved_run import AnyRun, ResolvedRun, resolve_run
from modesplit.io.hashing import content_hash
from modesplit.io.lineage import Code
from modesplit.settings import Section, Settings
from modesplit.settings.files import FileSet
from modesplit.system import first_release
from modesplit.system.source_hash import hash_of_sources, version


def code_hash() -> str:
    """A hash of the solver's sources."""
    return hash_of_sources()


def this_code() -> Code:
    """The code that is running."""
    return Code(version(), code_hash())


def run_key(settings: AnyRun, as_released: bool = False) -> str:
    """A hash of the settings that have an effect, with input files' content for their names.

    Schedules count by the times that they give. A fixed dt counts by the longest step taken, since
    that step, as dt, would cut every gap in the same way.
    """
    run = resolve_run(settings)
    values, timeline = _identifying_values(run, as_released), run.timeline
    for key, times in timeline.times.items():
        values[key] = hashlib.sha256(np.array(times).tobytes()).hexdigest()
    if run.settings.time.courant is None:
        values["time.dt"] = timeline.longest_step
    elif _has_rate_that_the_release_missed(values, run.settings):
        values["adaptive step"] = "counts every explicit process"
    return _hash(values)


def checkpoint_key(settings: AnyRun, as_released: bool = False) -> str:
    """Equal for runs that differ only in where they end, whichever code carries them out.

    Not if they assimilate, since the end then decides the start.
    """
    run = resolve_run(settings)
    end = run.settings.time.end if run.settings.assimilation.is_on else None
    code = {"code": first_release.CODE_HASH} if as_released else {}
    return _hash({**_identifying_values(run, as_released), "time.end": end, **code})


def scheme_key(settings: AnyRun, as_released: bool = False) -> str:
    """Equal for runs that differ only in their step and their output."""
    values = _identifying_values(resolve_run(settings), as_released)
    ignored = ("time.dt", "output.")
    return _hash({key: value for key, value in values.items() if not key.startswith(ignored)})


def _has_rate_that_the_release_missed(values: Mapping[str, Any], settings: Settings) -> bool:
    """Such an adaptive run takes other steps than it did, so an earlier member is not the same."""
    drag_is_explicit = (settings.time.stiff, settings.time.drag) == ("explicit", "stiff")
    has_drag = drag_is_explicit and values.get("physics.bottom_drag")
    return bool(has_drag or values.get("physics.smagorinsky"))


def _identifying_values(run: ResolvedRun, as_released: bool) -> dict[str, Any]:
    """A key that the first release lacked counts only once it leaves the case's default.

    So a new setting changes no run's key. All the parameters of a plug-in's case count.
    """
    defaults, released = default_values(run), first_release.keys_of(run.settings.case)
    has_own_case = f"case {run.settings.case}" in run.plugins
    values = {
        key: value
        for key, value in effective_values(run).items()
        if key in released
        or (has_own_case and key.startswith("parameters."))
        or (key, value) not in defaults.items()
    }
    return values | {name: plugin.digest for name, plugin in run.plugins.items() if as_released}


def _hash(values: dict[str, Any]) -> str:
    plain = {key: _plain(value, key) for key, value in values.items()}
    return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()


def _plain(value: Any, key: str) -> Any:
    """In JSON's types. Files count by their content."""
    if isinstance(value, Path | FileSet):
        return content_hash(value, key)
    if isinstance(value, Section):
        return _plain(value.model_dump(exclude_defaults=True), key)
    if isinstance(value, Mapping):
        return {name: _plain(own, key) for name, own in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(own, key) for own in value]
    return value
