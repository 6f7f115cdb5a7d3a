"""The files of an experiment's xarray objects, kept with its results.

There every worker can read them, and they last as long as the members that were made from them.
"""

import filecmp
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from modesplit.configuration.experiment import input_paths
from modesplit.io.failures import explaining_failure
from modesplit.settings import Settings
from modesplit.settings.files import array_label
from modesplit_ensemble.store.folder import replacing

_FOLDER = "inputs"


def with_kept_arrays(given: Any, results: Path) -> Any:
    """A copy of an experiment, or of a part of one, whose arrays' files lie in the results."""
    if isinstance(given, Mapping):
        return {key: with_kept_arrays(value, results) for key, value in given.items()}
    if type(given) in (list, tuple):
        return type(given)(with_kept_arrays(value, results) for value in given)
    if not (isinstance(given, str | Path) and array_label(given) and Path(given).is_file()):
        return given
    original = Path(given)
    kept = results.absolute() / _FOLDER / original.parent.name / original.name
    with explaining_failure(kept):
        if not (kept.exists() and filecmp.cmp(original, kept, shallow=False)):
            kept.parent.mkdir(parents=True, exist_ok=True)
            with replacing(kept) as copy:
                shutil.copyfile(original, copy)
    return str(kept)


def unused_arrays(results: Path, runs: Iterable[Settings]) -> list[Path]:
    """The folders of the kept arrays that none of the runs reads."""
    used = {path.parent.name for settings in runs for _, path in input_paths(settings)}
    kept = {path.parent for path in (results / _FOLDER).glob("*/*") if array_label(path)}
    return sorted(folder for folder in kept if folder.name not in used)
