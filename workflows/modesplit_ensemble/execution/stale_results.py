"""Finding the results that exist but cannot stand, before Snakemake decides what is due."""

from contextlib import suppress
from pathlib import Path

from modesplit.io.failures import explaining_failure
from modesplit_ensemble.execution.member import record_failure
from modesplit_ensemble.store.integrity import find_damage, unsound_products
from modesplit_ensemble.sweep.ensemble import Ensemble
from modesplit_ensemble.terminal import error_console


def files_to_redo(ensemble: Ensemble, stamp: Path) -> list[Path]:
    """For a dry run, which changes nothing."""
    damaged = map(ensemble.folder.history, _name_damage(ensemble, remember=False))
    return [*damaged, *([stamp] if _lacks_a_product(ensemble, remember=False) else [])]


def discard_what_is_unsound(ensemble: Ensemble, stamp: Path) -> None:
    """Afterwards, the stamp exists only if the products describe the members that are there."""
    discard_damaged_members(ensemble)
    if _lacks_a_product(ensemble, remember=True):
        with explaining_failure(ensemble.folder.path):
            ensemble.folder.remove_stamps()
    elif stamp.exists():
        # Copying a folder may have made its members look newer.
        with suppress(OSError):
            stamp.touch()


def discard_damaged_members(ensemble: Ensemble) -> None:
    folder = ensemble.folder
    for member_id, damage in _name_damage(ensemble, remember=True).items():
        with explaining_failure(folder.history(member_id)):
            folder.remove_stamps()
            folder.history(member_id).unlink()
        record_failure(folder.log(member_id), f"its file was damaged: {damage}")


def _name_damage(ensemble: Ensemble, remember: bool) -> dict[str, str]:
    folder = ensemble.folder
    found = find_damage(folder, sorted(folder.finished_ids() & ensemble.members.keys()), remember)
    for member_id, damage in found.items():
        error_console.print(
            f"{folder.history(member_id)}: damaged, since {damage}; it is due again."
        )
    return found


def _lacks_a_product(ensemble: Ensemble, remember: bool) -> bool:
    unsound = unsound_products(ensemble.folder, remember)
    for path, damage in unsound.items():
        if damage:
            error_console.print(f"{path}: damaged or edited, since {damage}; it is due again.")
    return bool(unsound)
