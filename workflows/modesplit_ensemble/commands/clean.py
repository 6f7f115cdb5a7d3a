"""`modesplit clean`: removing members that the sweep no longer has."""

import shutil
from pathlib import Path

from rich.filesize import decimal

from modesplit.identity import checkpoint_key
from modesplit.io.checkpoints import KEY_LENGTH
from modesplit_ensemble.ensemble import Ensemble, build_ensemble
from modesplit_ensemble.request import Request
from modesplit_ensemble.terminal import console


def remove_old_members(request: Request, dry_run: bool) -> None:
    ensemble = build_ensemble(request)
    paths = [*ensemble.folder.files_not_of(ensemble.members), *_old_checkpoints(ensemble)]
    files = [file for path in paths for file in (path.iterdir() if path.is_dir() else [path])]
    size = sum(file.stat().st_size for file in files)
    for path in paths:
        console.print(str(path))
        if not dry_run:
            (shutil.rmtree if path.is_dir() else Path.unlink)(path)
    console.print(
        f"{'Would remove' if dry_run else 'Removed'} {len(files)} files, {decimal(size)}."
    )


def _old_checkpoints(ensemble: Ensemble) -> list[Path]:
    """Those of other members, unless a member that is still to run could go on from them."""
    finished = ensemble.folder.finished_ids()
    due = (member for member in ensemble.members.values() if member.id not in finished)
    wanted = {checkpoint_key(member.settings)[:KEY_LENGTH] for member in due}
    return [
        path
        for path, member_id, key in ensemble.folder.checkpoints()
        if member_id not in ensemble.members and key not in wanted
    ]
