"""Folders for what can be made again, even where the home folder is read-only."""

import os
import stat
import tempfile
from contextlib import suppress
from pathlib import Path


def user_cache(name: str) -> Path:
    """A writable folder that all of this user's processes on the machine agree on."""
    with suppress(RuntimeError):  # In a container, a user may have no home at all.
        home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        if is_writable(folder := home / "modesplit" / name):
            return folder
    # Compiled code is run, so it must never come from a folder that others can write.
    shared = Path(tempfile.gettempdir()) / f"modesplit-{os.getuid()}"
    with suppress(OSError):
        shared.mkdir(mode=0o700, exist_ok=True)
        status = shared.lstat()
        private = status.st_uid == os.getuid() and not status.st_mode & 0o022
        if private and stat.S_ISDIR(status.st_mode) and is_writable(shared / name):
            return shared / name
    return Path(tempfile.mkdtemp(prefix="modesplit-"))


def is_writable(folder: Path) -> bool:
    """It is made if it is missing."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def give_matplotlib_a_cache() -> None:
    """Without a writable home it would warn, and list the fonts again in every process."""
    if not os.access(os.environ.get("HOME", ""), os.W_OK):
        os.environ.setdefault("MPLCONFIGDIR", str(user_cache("matplotlib")))
