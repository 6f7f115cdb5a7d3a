"""The package's own version and source text, which key members and compiled kernels."""

import hashlib
from functools import cache
from importlib import metadata, resources
from pathlib import Path

_PACKAGE = Path(str(resources.files("modesplit")))


def version() -> str:
    """The installed release."""
    return metadata.version("modesplit")


@cache
def hash_of_sources(packages: tuple[str, ...] = ()) -> str:
    """A hash of every Python file in the named sub-packages, or in the whole package."""
    if missing := [name for name in packages if not (_PACKAGE / name).is_dir()]:
        raise ModuleNotFoundError(f"modesplit has no package {missing[0]}")
    digest = hashlib.sha256()
    for path in sorted(_PACKAGE.rglob("*.py")):
        relative = path.relative_to(_PACKAGE)
        if not packages or relative.parts[0] in packages:
            digest.update(relative.as_posix().encode() + b"\0" + path.read_bytes() + b"\0")
    return digest.hexdigest()
