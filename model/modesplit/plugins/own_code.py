"""Telling the user's own code from that of installed libraries, which every worker has too."""

import site
import sys
import sysconfig
from functools import cache, reduce
from pathlib import Path
from typing import Any

_OURS = ("modesplit", "modesplit_ensemble")


def is_own_module(name: str | None, home: str) -> bool:
    """Whether a module is the user's. The package of the module `home` is, wherever it lies."""
    package = (name or "").partition(".")[0]
    if package in _OURS or package in sys.stdlib_module_names:
        return False
    if package in ("__main__", home.partition(".")[0]) or name not in sys.modules:
        return True
    held = vars(sys.modules[name])
    if file := held.get("__file__"):
        return file.endswith(".py") and not _is_installed(file)
    return not all(map(_is_installed, held.get("__path__", ())))


def is_from_library(value: Any, home: str) -> bool:
    """Whether a worker gets this function or class by importing its name."""
    module, name = getattr(value, "__module__", None), getattr(value, "__qualname__", None)
    if not (isinstance(module, str) and isinstance(name, str)) or is_own_module(module, home):
        return False
    found = reduce(
        lambda at, part: getattr(at, part, None), name.split("."), sys.modules.get(module)
    )
    return found is value


@cache
def _is_installed(file: str) -> bool:
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    path = Path(file).resolve()
    return bool({"site-packages", "dist-packages"} & set(path.parts)) or any(
        path.is_relative_to(Path(folder).resolve()) for folder in folders
    )
