"""`modesplit clean`: removing members that the sweep no longer has."""

from rich.filesize import decimal

from modesplit_ensemble.ensemble import build_ensemble
from modesplit_ensemble.request import Request
from modesplit_ensemble.terminal import console


def remove_old_members(request: Request, dry_run: bool) -> None:
    ensemble = build_ensemble(request)
    paths = ensemble.folder.files_not_of(ensemble.members)
    size = sum(path.stat().st_size for path in paths)
    for path in paths:
        console.print(str(path))
        if not dry_run:
            path.unlink()
    console.print(
        f"{'Would remove' if dry_run else 'Removed'} {len(paths)} files, {decimal(size)}."
    )
