"""`modesplit clean`: removing members that the sweep no longer has."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

from rich.filesize import decimal

from modesplit.errors import InputError, OutputError
from modesplit.io.checkpoints import KEY_LENGTH
from modesplit.io.failures import explaining_failure
from modesplit.runs.identity import checkpoint_key
from modesplit_ensemble.store.earlier import kept_in
from modesplit_ensemble.store.folder import ResultsFolder, remove
from modesplit_ensemble.store.folder_lock import FolderLock
from modesplit_ensemble.store.integrity import refuse_newer_format
from modesplit_ensemble.sweep.ensemble import Ensemble, build_ensemble
from modesplit_ensemble.sweep.kept_arrays import unused_arrays
from modesplit_ensemble.sweep.notices import counted
from modesplit_ensemble.sweep.older_members import KEEP_OPTION
from modesplit_ensemble.sweep.request import Request
from modesplit_ensemble.sweep.studies import studies_of
from modesplit_ensemble.terminal import console


def remove_old_members(request: Request, dry_run: bool, with_earlier: bool = False) -> None:
    ensemble = build_ensemble(request)
    folder = ensemble.folder
    if older := ensemble.older.found:
        runs = counted(len(older), "finished run")
        console.print(
            f"Keeping {runs} from other code, which `modesplit ensemble {KEEP_OPTION}` can use. "
            "Add --no-keep-members to remove them."
            if request.keep_members
            else f"This includes {runs} from other code, which will have to be run again."
        )
    with _holding(folder) if folder.path.is_dir() and not dry_run else nullcontext():
        studies = (study.id for study in studies_of(ensemble))
        current = {*ensemble.members, *older, *studies}
        earlier = kept_in(folder)
        spared = set() if with_earlier else _of_earlier_comparisons(ensemble, earlier, current)
        current |= spared
        old = folder.files_not_of({*current, *_of_a_later_release(ensemble)})
        # Without the lock, what looks left over may belong to a live run.
        leftovers = [] if dry_run and folder.lock.exists() else folder.leftovers()
        arrays = unused_arrays(folder.path, ensemble.sweep.settings.values())
        paths = [*leftovers, *(kept.path for kept in earlier if with_earlier)]
        paths += [*old, *(path for path in arrays if path.name not in spared)]
        paths += _old_checkpoints(ensemble)
        files = {file for path in paths for file in (path, *path.rglob("*")) if file.is_file()}
        size = sum(file.stat().st_size for file in files)
        for path in paths:
            console.print(str(path))
            if not dry_run:
                with explaining_failure(path):
                    remove(path)
    console.print(
        f"{'Would remove' if dry_run else 'Removed'} {len(files)} files, {decimal(size)}."
    )


@contextmanager
def _holding(folder: ResultsFolder) -> Iterator[None]:
    lock = FolderLock(folder)
    try:
        lock.acquire()
    except OutputError:
        # A full disk has no room for the lock, and is the best reason to clean.
        if folder.lock.exists():
            raise
    try:
        yield
    finally:
        lock.release()


def _of_earlier_comparisons(
    ensemble: Ensemble, earlier: list[ResultsFolder], current: set[str]
) -> set[str]:
    """The ids of their members and reference runs, and the folders of their data files."""
    if not earlier:
        return set()
    from modesplit_ensemble.results.comparing.stored_records import read_record
    from modesplit_ensemble.results.whole_histories import read_measures

    needed: set[str] = set()
    for kept in earlier:
        try:
            comparison = read_measures(kept.path)
        except InputError as error:
            raise InputError(
                f"{str(error).partition('; ')[0]}. Its members are not known, so nothing was "
                f"removed; delete {kept.path}, or add --earlier"
            ) from None
        needed.update(*(comparison[name].to_numpy().flat for name in ("member", "time_reference")))
        files = (own for own in read_record(comparison, kept).settings.values() if own.hashes)
        needed.update(Path(path).parent.name for own in files for path in own.values)
    runs = (needed - current) & ensemble.folder.finished_ids()
    console.print(
        f"Keeping {counted(len(earlier), 'earlier comparison')} in {earlier[0].path.parent}, and "
        f"{counted(len(runs), 'run')} that the sweep no longer has. Add --earlier to remove them."
    )
    return needed


def _of_a_later_release(ensemble: Ensemble) -> Iterator[str]:
    for member_id in sorted(ensemble.folder.finished_ids() - ensemble.members.keys()):
        try:
            refuse_newer_format(ensemble.folder.history(member_id))
        except InputError as error:
            console.print(f"Keeping {error}")
            yield member_id


def _old_checkpoints(ensemble: Ensemble) -> list[Path]:
    """Those of other members, unless a member that is still to run could go on from them."""
    finished = ensemble.folder.finished_ids()
    due = (member for member in ensemble.members.values() if member.id not in finished)
    wanted = {
        checkpoint_key(member.settings, as_released)[:KEY_LENGTH]
        for member in due
        for as_released in (False, True)
    }
    current = {*ensemble.members, *ensemble.older.found}
    # Without its result, such a member's last checkpoint would pass for an interrupted run.
    to_repeat = {member.id for member in ensemble.older.found.values()}
    return [
        path
        for path, member_id, key in ensemble.folder.checkpoints()
        if member_id not in current and (key not in wanted or member_id in to_repeat)
    ]
