"""Keeping the comparison that a run with other fixed settings is about to replace."""

import shlex
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import xarray as xr

from modesplit.errors import InputError
from modesplit.io.attributes import read_attributes
from modesplit_ensemble.results.comparing.differences import Contrast
from modesplit_ensemble.results.comparing.stored_records import read_record
from modesplit_ensemble.results.comparing.wording import describe_changes
from modesplit_ensemble.results.labels.sweep_record import RECORD_ATTRIBUTE, Record, record_of
from modesplit_ensemble.results.whole_histories import read_measures
from modesplit_ensemble.store import earlier
from modesplit_ensemble.store.folder import ResultsFolder
from modesplit_ensemble.store.integrity import FILE_LOCK
from modesplit_ensemble.sweep.ensemble import Ensemble
from modesplit_ensemble.sweep.notices import listing
from modesplit_ensemble.terminal import error_console

_MOST_CHANGES = 10


class _Stored(NamedTuple):
    comparison: xr.Dataset
    record: Record


def keep_earlier_comparison(ensemble: Ensemble, dry_run: bool = False) -> None:
    """If the folder's comparison had other fixed settings, say which, and keep a copy of it.

    Call this before anything replaces or removes the products, with the folder's lock held unless
    it is a dry run, which only speaks. A second call makes no second copy.
    """
    folder = ensemble.folder
    if not (changes := _changes_since(folder, ensemble)) or not (stored := _read(folder)):
        return
    twins = (kept for kept in earlier.kept_in(folder) if _is_twin(_read(kept), stored))
    twin = next(twins, None)
    place = twin or earlier.next_place(folder)
    if not dry_run:
        if not twin:
            earlier.copy_products(folder, place)
        earlier.note_replaced(folder, place)
    fate = "is already kept" if twin else "would be kept" if dry_run else "is kept"
    error_console.print(
        f"The settings differ from those of {folder.comparison}:",
        *_listed(changes),
        f"That comparison {fate} in {place.path}.",
        sep="\n",
        style="yellow",
    )


def closing_words(ensemble: Ensemble) -> Iterator[str]:
    """What to say, once, when the new comparison has taken the place of one that was kept."""
    kept = earlier.take_replaced(ensemble.folder)
    if kept and (changes := _changes_since(kept, ensemble)):
        yield ""
        yield f"The earlier comparison is kept in {kept.path}. Since then:"
        yield from _listed(changes)
        yield "To set the two side by side:"
        yield f"  modesplit compare {_argument(kept.path)} {_argument(ensemble.folder.path)}"


def _changes_since(folder: ResultsFolder, ensemble: Ensemble) -> list[str]:
    if not folder.comparison.is_file():
        return []
    now = record_of(ensemble)
    with FILE_LOCK:
        attributes = read_attributes(folder.comparison)
    with suppress(KeyError, ValueError):
        before = Record.model_validate_json(attributes[RECORD_ATTRIBUTE])
        return describe_changes(Contrast(before, now))
    if not (stored := _read(folder)):
        return []
    if not stored.record.has_fixed_settings:
        return ["its fixed settings were not recorded, so any of them may have changed"]
    contrast = Contrast(stored.record, now)
    changes = describe_changes(contrast)
    # A member's id depends on its files and plug-ins, so one that is still of use vouches for them.
    known = {*ensemble.members, *(member.id for member in ensemble.older.found.values())}
    if contrast.unverified and known.isdisjoint(stored.comparison["member"].to_numpy().flat):
        changes = changes or [f"{listing(contrast.unverified)}: the content may have changed"]
    return changes


def _read(folder: ResultsFolder) -> _Stored | None:
    """None if there is no comparison, or only a damaged one."""
    with suppress(InputError):
        comparison = read_measures(folder.path)
        return _Stored(comparison, read_record(comparison, folder))
    return None


def _is_twin(kept: _Stored | None, stored: _Stored) -> bool:
    """Whether both compare the same runs in the same way."""
    if not kept or describe_changes(Contrast(kept.record, stored.record)):
        return False
    return _runs(kept.comparison) == _runs(stored.comparison)


def _runs(comparison: xr.Dataset) -> list[tuple[str, ...]]:
    columns = (comparison[name].to_numpy().flat for name in ("member", "time_reference", "status"))
    return sorted(zip(*columns, strict=True))


def _listed(changes: list[str]) -> Iterator[str]:
    yield from (f"  {change}" for change in changes[:_MOST_CHANGES])
    if len(changes) > _MOST_CHANGES:
        yield f"  ... and {len(changes) - _MOST_CHANGES} more, which `modesplit compare` lists."


def _argument(path: Path) -> str:
    """As a shell needs it, and never like an option."""
    return shlex.quote(f"./{path}" if str(path).startswith("-") else str(path))
